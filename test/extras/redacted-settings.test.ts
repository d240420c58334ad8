import { expect, test } from 'vitest';
import { EditableArchive, unpackZip } from '../support/edit-archive.js';
import { asciiJson, cliJson, exportSample, sampleSource } from '../support/index.js';

const letters = (count) => expect.stringMatching(new RegExp(`^[A-Za-z]{${count}}$`));

test('redacted UI settings keep their structure and IDs, and no text', async () => {
  const source = await sampleSource();
  await source.sql("UPDATE jsonStorage SET data = ? WHERE cid = 7001 AND id = 'io.ox/mail'", [
    asciiJson({
      defaultSignature: { 'anna@source.example': '7891' },
      viewOptions: { 'default7801/INBOX/Lists': { sort: 610 } },
    }),
  ]);
  const path = await exportSample(source, 'anna', ['--include', 'all', '--redact']);
  await cliJson(['validate', path]);
  const archive = new EditableArchive(await unpackZip(path));
  const texts = archive.rows('ui-settings', 'jsonStorage').map(({ id, data }) => [id, atob(data)]);
  const settings = Object.fromEntries(texts.map(([id, text]) => [id, JSON.parse(text)]));

  expect(texts.join()).not.toMatch(/anna|greeting|dich|Lists|Photos|refreshInterval|610/);
  expect(settings['io.ox/core']).toMatchObject({
    favorites: {
      mail: [
        'default0/INBOX',
        expect.stringMatching(/^default7801\/INBOX\/\w{5}$/),
        'default7804/INBOX/default7801/INBOX',
      ],
      contacts: ['6', 'con://0/7402'],
      chronos: ['cal://0/7403', 'cal://7862/0'],
      infostore: ['7405', expect.stringMatching(/^dropbox:\/\/7881\/\w{6}$/), letters(27)],
    },
    favoriteFiles: { infostore: [{ id: '7405/7701', folder_id: '7405' }] },
    'folder/hidden': { 7401: true },
  });
  expect(settings['io.ox/mail'].defaultSignature).toEqual({ [archive.manifest.source.email]: '7891' });
  expect(Object.keys(settings['io.ox/mail'].viewOptions)).toEqual([settings['io.ox/core'].favorites.mail[1]]);
  expect(settings['io.ox/portal'].widgets.user.stickycontact_0).toMatchObject({
    type: 'stickycontact',
    props: { id: 7220 },
  });
});
