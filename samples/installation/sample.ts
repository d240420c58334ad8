import type { UserTables } from '#ox';
import type { Context } from '../builder/context.js';
import type { Installation } from '../builder/installation.js';
import { addAttachments } from './attachments.js';
import { addAlarms, addCalendarAccounts } from './calendar-accounts.js';
import { addContacts } from './contacts.js';
import { addDrive } from './drive.js';
import { addEvents } from './events.js';
import { addExternalAccounts } from './external-accounts.js';
import { addFolders } from './folders.js';
import { NEIGHBOUR_CONTEXT, NOT_HERS, SOURCE_CONTEXT, TARGET_CONTEXT, TARGET_SEQUENCES } from './ids.js';
import { addMailAccounts, addOAuthAccounts } from './mail-accounts.js';
import { addPeople, type Cast } from './people.js';
import { addSettings } from './settings.js';
import { addSignatures } from './signatures.js';
import { addTasks } from './tasks.js';
import { addUiSettings } from './ui-settings.js';

const SOURCE_CAST: Cast = {
  anna: 'anna',
  bob: 'bob',
  carla: 'carla',
  agent: '007',
  petra: 'petra',
  frank: 'frank',
  uma: 'uma',
  dora: 'dora',
};
/** Here `anna` is somebody else, with the ID that Bob has in the source. */
const NEIGHBOUR_CAST: Cast = {
  anna: 'nora',
  bob: 'anna',
  carla: 'nadia',
  agent: 'nick',
  petra: 'nina',
  frank: 'noah',
  uma: 'nell',
  dora: 'nate',
};
const TARGET_CAST: Cast = {
  anna: 'tina',
  bob: 'tom',
  carla: 'tara',
  agent: 'theo',
  petra: 'tess',
  frank: 'tim',
  uma: 'toni',
  dora: 'trudy',
};

const PARTS = [
  addFolders,
  addSettings,
  addContacts,
  addOAuthAccounts,
  addEvents,
  addCalendarAccounts,
  addAlarms,
  addTasks,
  addAttachments,
  addDrive,
  addMailAccounts,
  addExternalAccounts,
  addSignatures,
  addUiSettings,
];

/** What tells strangers' rows from Anna's, and keeps their unique values from clashing with hers. */
const MARKED_COLUMNS: readonly (readonly [keyof UserTables, string])[] = [
  ['oxfolder_tree', 'fname'],
  ['prg_contacts', 'field01'],
  ['prg_dlist', 'field01'],
  ['calendar_event', 'summary'],
  ['task', 'title'],
  ['task', 'uid'],
  ['infostore_document', 'title'],
  ['prg_attachment', 'filename'],
  ['user_mail_account', 'name'],
  ['oauthAccounts', 'displayName'],
  ['snippet', 'displayName'],
  ['snippetAttachment', 'referenceId'],
  ['snippetAttachmentBinary', 'referenceId'],
  ['multifactor_sms_device', 'phone'],
];

/** Adds the context `source.example` with Anna and her colleagues, and a neighbour with the same IDs. */
export function fillSource(installation: Installation): Promise<void> {
  return installation.batch(async () => {
    await fill(await installation.addContext({ id: SOURCE_CONTEXT, name: 'source.example' }), SOURCE_CAST);
    await fillWithStrangers(
      await installation.addContext({ id: NEIGHBOUR_CONTEXT, name: 'neighbour.example' }),
      NEIGHBOUR_CAST,
    );
  });
}

/** Adds the context `target.example`, in which every ID of the source belongs to a stranger. */
export function fillTarget(installation: Installation): Promise<void> {
  return installation.batch(async () => {
    const context = await installation.addContext({ id: TARGET_CONTEXT, name: 'target.example' });
    await fillWithStrangers(context, TARGET_CAST);
    await advanceSequences(context);
  });
}

async function fill(context: Context, cast: Cast): Promise<void> {
  const scene = await addPeople(context, cast);
  for (const add of PARTS) await add(scene);
}

async function fillWithStrangers(context: Context, cast: Cast): Promise<void> {
  await fill(context, cast);
  for (const [table, column] of MARKED_COLUMNS.filter(([table]) => context.installation.has(table))) {
    // System folders and the users' names stay as OX has them.
    const only =
      { oxfolder_tree: 'AND type <> 5 AND parent <> 10', prg_contacts: 'AND fid <> 6' }[table as string] ?? '';
    await context.installation.write(`UPDATE ?? SET ?? = CONCAT(??, ?) WHERE cid = ? ${only}`, [
      table,
      column,
      column,
      ` ${NOT_HERS}`,
      context.id,
    ]);
  }
}

async function advanceSequences({ id: cid, installation }: Context): Promise<void> {
  const { event, alarm, conference, oauth, fileAccount, snippet, ...plain } = TARGET_SEQUENCES;
  const set = (table: string, id: number, only = '') =>
    installation.write(`UPDATE ?? SET id = ? WHERE cid = ? ${only}`, [table, id, cid]);
  for (const [name, id] of Object.entries(plain)) await set(`sequence_${name}`, id);
  for (const [name, id] of Object.entries({ event, alarm, conference })) {
    await set(`calendar_${name}_sequence`, id, 'AND account = 0');
  }
  await set('sequenceIds', oauth, "AND type = 'com.openexchange.oauth.account'");
  await set('sequenceIds', fileAccount, "AND type = 'com.openexchange.file.storage.account'");
  await set('sequenceIds', snippet, "AND type = 'com.openexchange.snippet.mime'");
}
