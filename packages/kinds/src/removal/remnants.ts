// What OX writes for a user, and no kind selects. Undo removes it with the user, or with the items that it is about.

import { sql } from 'kysely';
import type { Selections, TableName } from '#model';
import type { Context, LiveSchema } from '#ox';
import { ATTACHED_TO } from '../attachments/index.js';
import { FIRST_ORDINARY_FOLDER, MODULE } from '../folders/constants.js';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { uncoveredEntry } from '../uncovered-tables.js';
import { among, granteesOf, type Leaving } from './leaving.js';

export interface Remnant {
  readonly table: TableName;
  readonly rows: Selections<TableName>;
  /** What to call the rows, if somebody has made them on purpose. The copy has then changed. */
  readonly counted?: readonly [one: string, many: string] | undefined;
  /** A column that names a file in the context's store, which does not count against the quota. */
  readonly file?: string;
}

const remnant = <Name extends TableName>(table: Name, rows: Selections<Name>, more: Partial<Remnant> = {}) =>
  ({ table, rows, ...more }) as Remnant;

const USER_COLUMN = /^user(?:id)?$/i;

/** The tables in which OX keeps the events of a subscribed calendar, under its account. */
const OF_CALENDAR_ACCOUNT = [
  ...(['calendar_event', 'calendar_attendee', 'calendar_conference', 'calendar_alarm'] as const),
  ...(['calendar_alarm_trigger', 'calendar_event_tombstone', 'calendar_attendee_tombstone'] as const),
  ...(['calendar_event_sequence', 'calendar_alarm_sequence', 'calendar_conference_sequence'] as const),
];

/** Each as the table and its column, then the parent's table, its column, and its column for the user. */
const PARTS: readonly (readonly [TableName, string, TableName, string, string])[] = [
  ['dataExportFilestoreLocation', 'taskId', 'dataExportTask', 'uuid', 'user'],
  ['dataExportReport', 'taskId', 'dataExportTask', 'uuid', 'user'],
  ['dataExportTaskWorklist', 'taskId', 'dataExportTask', 'uuid', 'user'],
  ['malPollUid', 'hash', 'malPollHash', 'hash', 'user'],
  ['pns_subscription_topic_exact', 'id', 'pns_subscription', 'id', 'user'],
  ['pns_subscription_topic_wildcard', 'id', 'pns_subscription', 'id', 'user'],
  ['calendar_attendee_tombstone', 'event', 'calendar_event_tombstone', 'id', 'user'],
  ['del_contacts_image', 'intfield01', 'del_contacts', 'intfield01', 'created_from'],
  ['del_dlist', 'intfield01', 'del_contacts', 'intfield01', 'created_from'],
  ['del_infostore_document', 'infostore_id', 'del_infostore', 'id', 'created_by'],
  ['del_oxfolder_permissions', 'fuid', 'del_oxfolder_tree', 'fuid', 'created_from'],
  ['del_task_folder', 'id', 'del_task', 'id', 'created_from'],
  ['del_task_participant', 'task', 'del_task', 'id', 'created_from'],
];

function ofItems(leaving: Leaving): Remnant[] {
  const [folders, files] = [leaving.ids(ids.folder), leaving.ids(ids.document)];
  const [groups, resources] = [leaving.ids(ids.group), leaving.ids(ids.resource)];
  return [
    ...OF_CALENDAR_ACCOUNT.map((table) => remnant(table, { account: leaving.ids(ids.calendarAccount) })),
    remnant('oxfolder_permissions', [{ fuid: folders }, { permission_id: groups }]),
    remnant('resource_permissions', { resource: resources }),
    remnant('resource', { id: resources }),
    remnant('groups_member', { id: groups }),
    remnant('groups', { id: groups }),
    remnant('task_removedparticipant', { task: leaving.ids(ids.task) }),
    remnant('object_permission', { module: MODULE.drive, object_id: files }),
    remnant('del_object_permission', { module: MODULE.drive, folder_id: folders }),
    remnant('del_attachment', [
      { module: ATTACHED_TO.event, attached: leaving.ids(ids.event) },
      { module: ATTACHED_TO.task, attached: leaving.ids(ids.task) },
      { module: ATTACHED_TO.contact, attached: leaving.ids(ids.contact) },
    ]),
    remnant('infostore_lock', { entity: files }),
    remnant('oxfolder_lock', { entity: folders }),
    remnant('infostoreReservedPaths', { folder: folders }),
    remnant('oxfolder_reservedpaths', { parent: folders }),
    remnant('fileChecksums', { folder: folders }),
    remnant('directoryChecksums', { folder: folders }),
  ];
}

function ofAccounts(leaving: Leaving, schema: LiveSchema): Remnant[] {
  const { accounts } = leaving;
  const parts = PARTS.filter(([, , parent]) => schema.tables.has(parent)).flatMap(
    ([table, column, parent, id, user]) => [
      remnant(table, {
        where: sql`${sql.id(column)} IN (SELECT p.${sql.id(id)} FROM ${sql.id(parent)} AS p
        WHERE p.cid = ${sql.id(table, 'cid')} AND ${among(user, accounts)})`,
      }),
    ],
  );
  const tombstones = PARTS.filter(([, , parent]) => parent.startsWith('del_'));
  const uncovered = [...schema.tables].flatMap(([name, columns]) => {
    const entry = columns.has('cid') ? uncoveredEntry(name) : undefined;
    const named = [...columns.keys()].filter(
      (column) => USER_COLUMN.test(column) || entry?.userColumns?.includes(column),
    );
    // A right on a resource either goes with the resource, or is a tie.
    if (!entry || named.length === 0 || name === 'resource_permissions') return [];
    const where = sql.join(
      named.map((column) => among(column, accounts)),
      sql` OR `,
    );
    const more = name === 'preview' ? { file: 'refId' } : { counted: entry.redo?.counted };
    return [remnant(name as TableName, { where }, more)];
  });
  const furtherGroup = sql`id > (SELECT MIN(g.id) FROM \`groups\` AS g WHERE g.cid = groups_member.cid)
    AND NOT ${among('id', granteesOf(leaving))}`;
  return [
    ...parts,
    ...[...new Map(tombstones.map(([, , parent, , user]) => [parent, user]))].map(([table, user]) =>
      remnant(table, { where: among(user, accounts) }),
    ),
    remnant('calendar_attendee_tombstone', { account: INTERNAL_CALENDAR, entity: accounts }),
    remnant('groups_member', { member: accounts, where: furtherGroup }, { counted: ['group', 'groups'] }),
    remnant('groups_member', { member: accounts }),
    ...uncovered,
  ];
}

/** Parts come before the rows that they belong to. The selections can overlap. */
export function remnantsOf(leaving: Leaving, schema: LiveSchema): Remnant[] {
  return [...ofItems(leaving), ...(leaving.accounts.size > 0 ? ofAccounts(leaving, schema) : [])];
}

/** OX notes on a system folder who last added or removed a folder below it. Its creator, the admin, takes that over. */
export async function releaseSystemFolders({ db, id }: Context, { accounts }: Leaving): Promise<void> {
  if (accounts.size === 0) return;
  await sql`UPDATE oxfolder_tree SET changed_from = created_from
    WHERE cid = ${id} AND fuid < ${FIRST_ORDINARY_FOLDER} AND ${among('changed_from', accounts)}`.execute(db);
}
