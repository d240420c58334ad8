import { ITEM_MODULE } from '../builder/folders.js';
import { addAttachment } from '../builder/items.js';
import { PNG } from './contents.js';
import { ATTACHMENT, CONTACT, EVENT, NOT_HERS, TASK, USER } from './ids.js';
import type { Scene } from './people.js';

export async function addAttachments({ context }: Scene): Promise<void> {
  const { event, task, contact } = ITEM_MODULE;
  const attachments = [
    {
      id: ATTACHMENT.event,
      module: event,
      attached: EVENT.dentist,
      filename: 'Überweisung.txt',
      content: 'Referral\n',
      comment: 'Bring along',
      rtf_flag: 0,
    },
    {
      id: ATTACHMENT.exception,
      module: event,
      attached: EVENT.movedStandup,
      filename: 'agenda.txt',
      content: 'Agenda by Bob\n',
      created_by: USER.bob,
    },
    {
      id: ATTACHMENT.task,
      module: task,
      attached: TASK.taxes,
      filename: 'receipts.csv',
      content: '',
      checksum: null,
      file_id: '00/00/02',
    },
    { id: ATTACHMENT.contact, module: contact, attached: CONTACT.zoe, filename: 'card.png', content: PNG },
    { id: ATTACHMENT.public, module: event, attached: EVENT.public, filename: `${NOT_HERS}.txt`, content: NOT_HERS },
    // The number is that of one of Anna's tasks, but in another module.
    {
      id: ATTACHMENT.otherModule,
      module: contact,
      attached: TASK.taxes,
      filename: `${NOT_HERS}.txt`,
      content: NOT_HERS,
    },
  ];
  for (const attachment of attachments) await addAttachment(context, { created_by: USER.anna, ...attachment });

  if (context.installation.version === '7.10.6') return;
  await context.insert('prg_attachment', {
    id: ATTACHMENT.link,
    module: event,
    attached: EVENT.standup,
    created_by: USER.anna,
    filename: 'Minutes',
    file_mimetype: 'text/html',
    file_id: '',
    uri: 'https://wiki.example.com/minutes',
  });
}
