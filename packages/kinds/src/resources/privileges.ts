import type { Row } from '#archive';
import { context, IdSet, ref, type Settler, type Source, STAND_INS, table, word } from '#model';
import { archivedGrantee } from '../folders/folder-grants.js';
import { ids } from '../ids.js';
import { grantee, teamGroups } from '../principals.js';
import { teamResources } from './booked.js';
import { ADMIN_STANDS_IN, PRIVILEGE_OF_OUTSIDER } from './findings.js';
import { BOOK_DIRECTLY, recordedOpenResources, restrictedResources } from './open-resources.js';

const [ASK_TO_BOOK, DELEGATE] = ['ASK_TO_BOOK', 'DELEGATE'];
const BY_STRENGTH: readonly unknown[] = [ASK_TO_BOOK, BOOK_DIRECTLY, DELEGATE];

const strongest = (rows: readonly Row[]) =>
  rows.reduce((best, row) => (BY_STRENGTH.indexOf(row.privilege) > BY_STRENGTH.indexOf(best.privilege) ? row : best));

const isEverybody = ({ group, entity }: Row) =>
  Boolean(group) && (entity === STAND_INS.everybody || entity === STAND_INS.defaultGroup);

/** What remains of one resource's privileges. None means that everybody may book it, for OX and in an archive. */
function remaining(stored: readonly Row[], kept: readonly Row[], { report }: Source): Row[] {
  const ofEverybody = kept.filter(isEverybody);
  // Both groups of everybody can become one.
  const rows = [
    ...kept.filter((row) => !isEverybody(row)),
    ...(ofEverybody.length > 0 ? [strongest(ofEverybody)] : []),
  ];
  const has = (privilege: string) => rows.some((row) => row.privilege === privilege);
  if (rows.length === 1 && ofEverybody.length > 0 && has(BOOK_DIRECTLY)) return [];
  if (rows.length > 0 && (!has(ASK_TO_BOOK) || has(DELEGATE))) return rows;
  const model = strongest(stored);
  report.add(ADMIN_STANDS_IN, 'resource_permissions', { object: { noun: 'resource', id: model.resource } });
  const privilege = rows.length === 0 && model.privilege === BOOK_DIRECTLY ? BOOK_DIRECTLY : DELEGATE;
  return [...rows, { ...model, entity: STAND_INS.admin, group: 0, privilege }];
}

/** A resource's rows are judged together, so they all wait until the end. */
async function settlePrivileges(source: Source): Promise<Settler> {
  const { scope, report } = source;
  const groups = await scope.once(teamGroups);
  const all = new Map<unknown, { stored: Row[]; kept: Row[] }>();
  return {
    row(row) {
      const { resource, entity: id, group, privilege } = row;
      const { stored, kept } = all.get(resource) ?? { stored: [] as Row[], kept: [] as Row[] };
      all.set(resource, { stored, kept });
      stored.push(row);
      const entity = archivedGrantee(scope, groups, { permission_id: id, group_flag: group });
      if (entity !== undefined) return void kept.push({ ...row, entity });
      report.add(PRIVILEGE_OF_OUTSIDER, 'resource_permissions', {
        object: { noun: 'resource', id: resource },
        party: { noun: group ? 'group' : 'user', id: Number(id) },
        rights: [String(privilege).toLowerCase()],
      });
    },
    more: () => [...all.values()].map(({ stored, kept }) => remaining(stored, kept, source)),
  };
}

export const privileges = table('resource_permissions', {
  about: { noun: 'right on a resource', item: 'resource' },
  shared: true,
  async rows(scope) {
    const open = new IdSet(scope.record?.get(recordedOpenResources));
    const own = scope.withoutMerged(ids.resource, await scope.once(teamResources));
    return { resource: new IdSet(own.values.filter((id) => !open.has(id))) };
  },
  ifLacking: 'Without it, as in 7.10.6, everybody in the target can book the restricted rooms and other resources.',
  key: ['resource', 'entity'],
  columns: {
    cid: context(),
    resource: ref(ids.resource),
    entity: grantee((row) => row.group),
    privilege: word(/NONE|ASK_TO_BOOK|BOOK_DIRECTLY|DELEGATE/),
  },
  plain: ['group'],
  settle: settlePrivileges,
  rules: (facts) => ({ row: (row) => void facts.get(restrictedResources).add(Number(row.resource)) }),
  adapt: (row, { record }) => (record.pinnedOnto(ids.resource).includes(Number(row.resource)) ? undefined : row),
});
