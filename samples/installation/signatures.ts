import { PNG } from './contents.js';
import { GENCONF, MAIL_ACCOUNT, NOT_HERS, SNIPPET, USER } from './ids.js';
import type { Scene } from './people.js';

const user = USER.anna;
const STORED_IN = { database: 0, filestore: 1 } as const;
const IMAGE_ID = 'a1b2c3d4-0000-4000-8000-00000000c0de';

const MIME_SIGNATURE = [
  `createdby: ${user}`,
  `accountid: ${MAIL_ACCOUNT.imap}`,
  `id: ${SNIPPET.inFilestore}`,
  'displayname: Private',
  'module: io.ox/mail',
  'type: signature',
  'MIME-Version: 1.0',
  'Content-Type: multipart/mixed; boundary="part"',
  '',
  '--part',
  'Content-Type: text/html; charset=UTF-8',
  '',
  '<p>Liebe Grüße <img src="cid:logo"></p>',
  '--part',
  'Content-Type: text/javascript; charset=UTF-8',
  '',
  '{"insertion":"below"}',
  '--part',
  'Content-Type: image/png',
  'Content-ID: <logo>',
  'Content-Transfer-Encoding: base64',
  '',
  PNG.toString('base64'),
  '--part--',
  '',
].join('\r\n');

export async function addSignatures({ context }: Scene): Promise<void> {
  const signature = { user, module: 'io.ox/mail', type: 'signature', shared: 0 };
  await context.insert('snippet', [
    {
      ...signature,
      id: `${SNIPPET.inFilestore}`,
      displayName: 'Private',
      accountId: MAIL_ACCOUNT.imap,
      refType: STORED_IN.filestore,
      refId: await context.store.put(MIME_SIGNATURE),
      size: Buffer.byteLength(MIME_SIGNATURE),
    },
    {
      ...signature,
      id: `${SNIPPET.inDatabase}`,
      displayName: 'Work',
      accountId: 0,
      shared: 1,
      refType: STORED_IN.database,
      refId: `${GENCONF.snippet}`,
    },
    {
      ...signature,
      id: `${SNIPPET.bobs}`,
      user: USER.bob,
      displayName: NOT_HERS,
      shared: 1,
      refType: STORED_IN.database,
      refId: '-1',
    },
  ]);
  const key = { user, id: SNIPPET.inDatabase };
  await context.insert('genconf_attributes_strings', { id: GENCONF.snippet, name: 'style', value: 'formal' });
  await context.insert('snippetContent', [
    { ...key, content: `<p>Kind regards <img src="cid:${IMAGE_ID}"></p>` },
    { user: USER.bob, id: SNIPPET.bobs, content: NOT_HERS },
  ]);
  await context.insert('snippetMisc', { ...key, json: '{"insertion":"above"}' });
  await context.insert('snippetAttachment', {
    ...key,
    referenceId: IMAGE_ID,
    fileName: 'logo.png',
    mimeType: 'image/png',
  });
  await context.insert('snippetAttachmentBinary', { referenceId: IMAGE_ID, data: PNG });
}
