import { sql } from 'kysely';
import type { Kind, Settler, Source, Table } from '#model';
import { author, choice, context, exportOnce, fixed, idSpace, newId, ref, sensitive, storedFile, table } from '#model';
import { copiedEvents, eventOwner, invitations, partCopier } from '../calendar/invitations.js';
import { SYSTEM_FOLDER } from '../folders/constants.js';
import { attachmentsOf, ids } from '../ids.js';
import { folderOwner, replaceOutsiders } from '../item-owners.js';
import { taskOwner } from '../tasks/places.js';
import { words } from '../vocabulary.js';
import * as findings from './findings.js';
import { ON_DRIVE_FILE } from './findings.js';

/** These differ from the module numbers of folders. */
export const ATTACHED_TO = { event: 1, task: 4, contact: 7, document: 137 } as const;

const attachmentIds = idSpace('attachment', { table: 'sequence_attachment' });

/** Attachments are read before their items, which have yet to say whose they are. */
async function settleAttachments(source: Source): Promise<Settler> {
  const { scope } = source;
  if (!scope.isJoined) return {};
  const invited = await scope.once(invitations);
  const parts = new Map<number, number>();
  const ofCopied = { module: ATTACHED_TO.event, attached: copiedEvents(invited) };
  await scope.each('prg_attachment', ofCopied, ['id', 'attached'], ({ id, attached }) => parts.set(id, attached));
  const [ofEvent, ofTask] = [await scope.once(eventOwner), await scope.once(taskOwner)];
  const ofFolder = await scope.once(folderOwner);
  return {
    lookups: {
      addressBook: sql`(SELECT fid FROM prg_contacts AS c
        WHERE c.cid = prg_attachment.cid AND c.intfield01 = prg_attachment.attached LIMIT 1)`,
      user: sql`(SELECT userid FROM prg_contacts AS c WHERE c.cid = prg_attachment.cid
        AND c.intfield01 = prg_attachment.attached AND c.fid = ${SYSTEM_FOLDER.globalAddressBook})`,
    },
    copies: partCopier(invited, parts, await scope.ids(attachmentIds), 'attached'),
    row(row, { addressBook, user }) {
      const ofContact = () => (user ? Number(user) : ofFolder(addressBook));
      const ownerOf = row.module === ATTACHED_TO.event ? ofEvent : row.module === ATTACHED_TO.task ? ofTask : ofContact;
      replaceOutsiders(source, attachmentRows, row, ['created_by'], ownerOf(row.attached));
      return row;
    },
  };
}

const attachmentRows: Table = table('prg_attachment', {
  about: { noun: 'attachment', name: 'filename', item: 'attached' },
  // IDs overlap between the modules.
  rows: async (scope) => [
    { module: ATTACHED_TO.event, attached: await scope.ids(ids.event) },
    { module: ATTACHED_TO.task, attached: await scope.ids(ids.task) },
    { module: ATTACHED_TO.contact, attached: await scope.ids(ids.contact) },
  ],
  shared: true,
  owner: (row) => row.created_by,
  key: ['id'],
  quota: 'attachment',
  columns: {
    cid: context(),
    id: newId(attachmentIds),
    created_by: author(),
    attached: choice(
      (row) => row.module,
      [
        [ATTACHED_TO.event, ref(ids.event)],
        [ATTACHED_TO.task, ref(ids.task, { counts: attachmentsOf.task })],
        [ATTACHED_TO.contact, ref(ids.contact, { counts: attachmentsOf.contact })],
      ],
    ),
    // An attachment that is a mere link has a `uri` and no file.
    file_id: choice(
      (row) => row.file_id,
      [['', fixed('')]],
      storedFile(
        { store: 'context', size: 'file_size', md5: 'checksum', withoutFile: () => undefined },
        { required: true },
      ),
    ),
    file_mimetype: words.mimeType,
    checksum: sensitive(),
    uri: sensitive(),
  },
  personal: ['filename', 'comment'],
  plain: ['creation_date', 'file_size', 'module', 'rtf_flag'],
  settle: settleAttachments,
});

export const attachments: Kind = {
  name: 'attachments',
  version: 1,
  carried: 'by-default',
  findings,
  tables: [attachmentRows],
  reportLeftBehind: exportOnce(async ({ scope, report }) => {
    const rows = { module: ATTACHED_TO.document, attached: await scope.ids(ids.document) };
    await scope.each('prg_attachment', rows, ['id', 'filename'], ({ id, filename }) =>
      report.add(ON_DRIVE_FILE, 'prg_attachment', { object: { noun: 'attachment', id, name: filename } }),
    );
  }),
};
