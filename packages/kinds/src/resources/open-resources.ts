import type { Problem } from '#errors';
import type { Arrival, Fact, Lapse, Renumbered, Scope, Target } from '#model';
import { IdSet, recorded, recordedStandIns, standInsUsed } from '#model';
import { ids } from '../ids.js';
import { archivedResources } from './resources.js';

export const BOOK_DIRECTLY = 'BOOK_DIRECTLY';
const PRIVILEGES = 'resource_permissions';

/** The resources of the archive that have privileges. Everybody may book the others. */
export const restrictedResources: Fact<Set<number>> = () => new Set();

/** The copies of the resources that everybody could book, and that now the members' group can. */
export const recordedOpenResources = recorded<number[]>('openResources', () => []);

/** The archive's IDs of the resources that the import makes. */
function newResources({ facts, record }: Arrival): number[] {
  return [...facts.get(archivedResources).keys()].filter((id) => record.pinned(ids.resource, id) === undefined);
}

function toBeClosed(arrival: Arrival): number[] {
  const restricted = arrival.facts.get(restrictedResources);
  return newResources(arrival).filter((id) => !restricted.has(id));
}

const hasPrivileges = async ({ context }: Target) => (await context.schema()).tables.has(PRIVILEGES);

/** Tells the kind `sharing`, which comes later, that the members need a group of their own. */
export function askForTeamGroup({ arrival }: Target): void {
  if (toBeClosed(arrival).length > 0) arrival.facts.get(standInsUsed).add('everybody');
}

/** 7.10.6 has no privileges, so everybody there can book every resource. For a restricted one, its rows are the obstacle. */
export async function resourcesLeftOpen(target: Target): Promise<Problem[]> {
  const { context, arrival } = target;
  if (arrival.choices.keepEveryone || (await hasPrivileges(target))) return [];
  return toBeClosed(arrival).map((id) => {
    const name = arrival.facts.get(archivedResources).get(id)?.identifier;
    const message = `Everybody in context ${context.id} could book the resource "${name}": its version of OX cannot restrict that. To accept it, add --keep-everyone.`;
    return { code: 'resource-left-open', message };
  });
}

export async function closeOpenResources({ context, arrival }: Target, references: Renumbered): Promise<void> {
  const closed = arrival.choices.keepEveryone
    ? []
    : toBeClosed(arrival).flatMap((id) => references.id(ids.resource, id) ?? []);
  if (closed.length === 0) return;
  const privilege = { cid: context.id, entity: references.standIn('everybody'), group: 1, privilege: BOOK_DIRECTLY };
  await context.db
    .insertInto(PRIVILEGES)
    .values(closed.map((resource) => ({ ...privilege, resource })))
    .execute();
  arrival.record.set(recordedOpenResources, closed);
}

export async function auditOpenResources({ arrival: { record } }: Target, copy: Scope): Promise<Lapse[]> {
  const closed = new IdSet(record.get(recordedOpenResources));
  const [expected, changed] = [new IdSet(), new IdSet()];
  await copy.each(PRIVILEGES, { resource: closed }, ['resource', 'entity', 'privilege'], (row) => {
    const isExpected = row.entity === record.get(recordedStandIns).everybody && row.privilege === BOOK_DIRECTLY;
    (isExpected ? expected : changed).add(row.resource);
  });
  return Array.from(
    closed.values.filter((id) => changed.has(id) || !expected.has(id)),
    (id) => ({
      table: PRIVILEGES,
      item: `resource ${id}`,
      message: `who may book resource ${id} is not the members' group alone`,
    }),
  );
}
