import type { Kind } from '#model';
import { author, choice, context, fixed, idSpace, newId, ref, sensitive, storedFile, table } from '#model';
import { attachmentsOf, ids } from '../ids.js';
import { words } from '../vocabulary.js';
import * as findings from './findings.js';
import { ON_DRIVE_FILE } from './findings.js';

/** These differ from the module numbers of folders. */
export const ATTACHED_TO = { event: 1, task: 4, contact: 7, document: 137 } as const;

const attachmentIds = idSpace('attachment', { table: 'sequence_attachment' });

const attachmentRows = table('prg_attachment', {
  about: { noun: 'attachment', name: 'filename', item: 'attached' },
  // IDs overlap between the modules.
  rows: async (scope) => [
    { module: ATTACHED_TO.event, attached: await scope.ids(ids.event) },
    { module: ATTACHED_TO.task, attached: await scope.ids(ids.task) },
    { module: ATTACHED_TO.contact, attached: await scope.ids(ids.contact) },
  ],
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
});

export const attachments: Kind = {
  name: 'attachments',
  version: 1,
  carried: 'by-default',
  findings,
  tables: [attachmentRows],
  async reportLeftBehind({ scope, report }) {
    const rows = { module: ATTACHED_TO.document, attached: await scope.ids(ids.document) };
    await scope.each('prg_attachment', rows, ['id', 'filename'], ({ id, filename }) =>
      report.add(ON_DRIVE_FILE, 'prg_attachment', { object: { noun: 'attachment', id, name: filename } }),
    );
  },
};
