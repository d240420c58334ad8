import type { Problem } from '#errors';
import { context, type Fact, newId, type Target, table } from '#model';
import { ids } from '../ids.js';
import { memberWithNewAddress } from '../teammates.js';
import { teamResources } from './booked.js';
import { RESOURCE_MERGED } from './findings.js';

interface Names {
  readonly identifier: string;
  readonly mail: string | undefined;
}

export const archivedResources: Fact<Map<number, Names>> = () => new Map();

export const resourceRows = table('resource', {
  about: { noun: 'resource', name: 'displayName', item: 'id', details: ['mail'] },
  shared: true,
  rows: async (scope) => ({ id: scope.withoutMerged(ids.resource, await scope.once(teamResources)) }),
  key: ['id'],
  columns: { cid: context(), id: newId(ids.resource) },
  personal: ['identifier', 'displayName', 'mail', 'description'],
  plain: ['available', 'lastModified'],
  rules: (facts) => ({
    row: ({ id, identifier, mail }) =>
      void facts
        .get(archivedResources)
        .set(Number(id), { identifier: String(identifier), mail: mail ? String(mail) : undefined }),
  }),
  adapt: (row, { record }) => (record.pinnedOnto(ids.resource).includes(Number(row.id)) ? undefined : row),
});

/** The target's own resource with the same address, or else with the same name. OX's checks ignore case, as the columns do. */
async function namesakeOf({ context, arrival }: Target, { identifier, mail }: Names) {
  const [first, last] = arrival.record.rangeOf(ids.resource);
  const present = context.db.selectFrom('resource').select('id').where('cid', '=', context.id).orderBy('id');
  for (const [column, value] of [
    ['mail', mail],
    ['identifier', identifier],
  ] as const) {
    const alike = value === undefined ? [] : await present.where(column, '=', value).execute();
    const onto = alike.find(({ id }) => id < first || id > last)?.id;
    if (onto !== undefined) return { onto, shares: `the ${column === 'mail' ? 'address' : 'name'} "${value}"` };
  }
}

export async function mergeResources(target: Target): Promise<void> {
  const { arrival, report } = target;
  for (const [id, names] of arrival.choices.mergeResources ? arrival.facts.get(archivedResources) : []) {
    const { onto } = (await namesakeOf(target, names)) ?? {};
    // An event that books two resources cannot book the same one twice.
    if (onto === undefined || arrival.record.pinnedOnto(ids.resource).includes(onto)) continue;
    arrival.record.pin(ids.resource, id, onto);
    report.add(RESOURCE_MERGED, 'resource', { object: { noun: 'resource', id, name: names.identifier } });
  }
}

/** OX would take an invitation to a resource for one to the user who has its address. */
async function isUsersAddress({ context, arrival }: Target, mail: string): Promise<boolean> {
  if (memberWithNewAddress(mail.toLowerCase(), arrival)) return true;
  const users = context.db.selectFrom('user').select('id').where('cid', '=', context.id);
  return (await users.where('mail', '=', mail).executeTakeFirst()) !== undefined;
}

export async function takenResources(target: Target): Promise<Problem[]> {
  const { context, arrival } = target;
  const problems: Problem[] = [];
  for (const [id, names] of arrival.facts.get(archivedResources)) {
    if (arrival.record.pinned(ids.resource, id) !== undefined) continue;
    const namesake = await namesakeOf(target, names);
    if (namesake) {
      const advice = arrival.choices.mergeResources
        ? 'Rename'
        : "To book the target's one instead, add --merge-resources. Otherwise rename";
      const message = `Context ${context.id} has a resource with ${namesake.shares} already (resource ${namesake.onto}). ${advice} one with changeresource.`;
      problems.push({ code: 'resource-taken', message });
    } else if (names.mail && (await isUsersAddress(target, names.mail))) {
      const message = `The address "${names.mail}" of the resource "${names.identifier}" is a user's in context ${context.id}. Give the resource another with changeresource, and export again.`;
      problems.push({ code: 'resource-taken', message });
    }
  }
  return problems;
}
