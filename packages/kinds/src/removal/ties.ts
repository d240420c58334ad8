// What joins a user's data to other people's. Undo finds most of it through the columns' roles; this is the rest.

import { sql } from 'kysely';
import type { Case, Row } from '#archive';
import type { ColumnOf, Selections, TableName } from '#model';
import { FIRST_ORDINARY_FOLDER, MODULE } from '../folders/constants.js';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { among, granteesOf, type Leaving, principalsOf } from './leaving.js';

export interface Tie<Name extends TableName = TableName> {
  readonly table: Name;
  /** What such a row means, as the start of a sentence. */
  readonly meaning: string;
  rows(leaving: Leaving): Selections<Name>;
  readonly columns: readonly ColumnOf<Name>[];
  /** Undefined for a row that ties nobody. */
  caseOf(row: Row, leaving: Leaving): Case | undefined;
}

const tie = <Name extends TableName>(declaration: Tie<Name>) => declaration as unknown as Tie;

const account = INTERNAL_CALENDAR;
const object = (noun: string, id: Row[string]) => ({ noun, id: Number(id) });
const party = (id: Row[string], isGroup?: unknown) => ({ noun: isGroup ? 'group' : 'user', id: Number(id) });
const isOutsider = (column: string, { members }: Leaving) => sql`NOT ${among(column, members)}`;
const isNewGrant = (leaving: Leaving) => sql`NOT ${among('permission_id', granteesOf(leaving))}`;

export const TIES: readonly Tie[] = [
  tie({
    table: 'oxfolder_permissions',
    meaning: 'A folder of the copy is shared',
    rows: (leaving) => ({ fuid: leaving.ids(ids.folder), system: 0, where: isNewGrant(leaving) }),
    columns: ['fuid', 'permission_id', 'group_flag'],
    caseOf: (row) => ({ object: object('folder', row.fuid), party: party(row.permission_id, row.group_flag) }),
  }),
  tie({
    table: 'oxfolder_permissions',
    meaning: 'A folder is shared with the copy',
    rows: (leaving) => ({
      permission_id: principalsOf(leaving),
      system: 0,
      where: sql`fuid >= ${FIRST_ORDINARY_FOLDER}`,
    }),
    columns: ['fuid', 'permission_id'],
    caseOf: ({ fuid, permission_id }, leaving) =>
      leaving.ids(ids.folder).has(Number(fuid)) || leaving.hasGranted(fuid, permission_id)
        ? undefined
        : { object: object('folder', fuid) },
  }),
  tie({
    table: 'object_permission',
    meaning: 'A file of the copy is shared',
    rows: (leaving) => ({ module: MODULE.drive, object_id: leaving.ids(ids.document), where: isNewGrant(leaving) }),
    columns: ['object_id', 'permission_id', 'group_flag'],
    caseOf: (row) => ({ object: object('file', row.object_id), party: party(row.permission_id, row.group_flag) }),
  }),
  tie({
    table: 'object_permission',
    meaning: 'A file of somebody else is shared with the copy, or by it',
    rows: (leaving) => [{ permission_id: principalsOf(leaving) }, { shared_by: leaving.accounts }],
    columns: ['object_id', 'shared_by'],
    caseOf: ({ object_id, shared_by }, leaving) =>
      leaving.ids(ids.document).has(Number(object_id))
        ? undefined
        : { object: object('file', object_id), party: party(shared_by) },
  }),
  tie({
    table: 'calendar_attendee',
    meaning: 'A colleague attends a meeting of the copy',
    rows: (leaving) => ({
      account,
      event: leaving.ids(ids.event),
      where: sql`entity > 0 AND COALESCE(cuType, 'INDIVIDUAL') = 'INDIVIDUAL' AND ${isOutsider('entity', leaving)}`,
    }),
    columns: ['event', 'entity'],
    caseOf: ({ event, entity }) => ({ object: object('event', event), party: party(entity) }),
  }),
  tie({
    table: 'calendar_attendee',
    meaning: "The copy, or a group or room of it, attends a meeting in somebody else's calendar",
    rows: (leaving) => ({ account, entity: principalsOf(leaving) }),
    columns: ['event'],
    caseOf: ({ event }, leaving) =>
      leaving.ids(ids.event).has(Number(event)) ? undefined : { object: object('event', event) },
  }),
  tie({
    table: 'task_participant',
    meaning: "The copy takes part in somebody else's task",
    rows: ({ accounts }) => ({ user: accounts }),
    columns: ['task'],
    caseOf: ({ task }, leaving) =>
      leaving.ids(ids.task).has(Number(task)) ? undefined : { object: object('task', task) },
  }),
  tie({
    table: 'user',
    meaning: 'The copy has invited a guest',
    rows: ({ accounts }) => ({ guestCreatedBy: accounts }),
    columns: ['id'],
    caseOf: ({ id }) => ({ party: { noun: 'guest', id: Number(id) } }),
  }),
  tie({
    table: 'user',
    meaning: "Somebody keeps files in the copy's filestore",
    rows: (leaving) => ({ filestore_owner: leaving.accounts, where: isOutsider('id', leaving) }),
    columns: ['id'],
    caseOf: ({ id }) => ({ party: party(id) }),
  }),
  tie({
    table: 'deputy',
    meaning: 'The copy has a deputy',
    rows: (leaving) => ({ user: leaving.accounts, where: isOutsider('entity', leaving) }),
    columns: ['entity', 'groupFlag'],
    caseOf: ({ entity, groupFlag }) => ({ party: party(entity, groupFlag) }),
  }),
  tie({
    table: 'deputy',
    meaning: "The copy is somebody's deputy",
    rows: (leaving) => ({ entity: principalsOf(leaving), where: isOutsider('user', leaving) }),
    columns: ['user'],
    caseOf: ({ user }) => ({ party: party(user) }),
  }),
  tie({
    // Everybody may book a resource that has lost its last privilege.
    table: 'resource_permissions',
    meaning: 'The copy has a right on a resource that stays',
    rows: (leaving) => ({ entity: principalsOf(leaving) }),
    columns: ['resource'],
    caseOf: ({ resource }, leaving) =>
      leaving.ids(ids.resource).has(Number(resource)) ? undefined : { object: object('resource', resource) },
  }),
  tie({
    table: 'user_setting_admin',
    meaning: 'The copy is the admin of the context',
    rows: ({ accounts }) => ({ user: accounts }),
    columns: ['user'],
    caseOf: ({ user }) => ({ party: party(user) }),
  }),
];

/**
 * The tables whose roles need not be followed. `TIES` has the permissions. The others hold one user's
 * preferences and account settings, and no data is lost when what they name is gone.
 */
export const WITHOUT_FURTHER_TIES: readonly TableName[] = [
  'oxfolder_permissions',
  'object_use_count',
  'principalUseCount',
  'oxfolder_user_property',
  'user_setting_server',
  'genconf_attributes_strings',
];
