import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { FORMAT_VERSION } from '#archive';
import { type Copy, cliJson, importSample, sampleTarget, TARGET_CONTEXT } from '../support/index.js';

// People keep archives for years. When one of these tests fails, mend the reader: a kept archive is never rewritten.
const keptArchive = (version) =>
  fileURLToPath(new URL(`../../samples/archives/format-${version}.zip`, import.meta.url));

test('an archive of the current format is kept', async () => {
  expect(await cliJson(['inspect', keptArchive(FORMAT_VERSION)])).toMatchObject({ formatVersion: FORMAT_VERSION });
});

describe.each([1, 2])('the kept archive of format %i', (version) => {
  let copy: Copy;
  beforeAll(async () => {
    copy = await importSample(await sampleTarget(), keptArchive(version));
  });

  test('imports with the rows of every kind', async () => {
    const counts = Object.entries(await copy.newRows()).map(([table, rows]) => [table, rows.length]);
    expect(Object.fromEntries(counts)).toMatchObject({
      user: 1,
      // With the import's marker.
      user_attribute: 5,
      oxfolder_tree: 19,
      prg_contacts: 7,
      calendar_event: 12,
      task: 3,
      prg_attachment: 5,
      infostore: 10,
      user_mail_account: 6,
      jsonStorage: 5,
      snippet: 2,
      filestorageAccount: 2,
    });
  });

  test('gives the values that were exported', async () => {
    const events = 'SELECT start, rangeUntil, ST_AsText(geo) FROM calendar_event WHERE id IN (?, ?) ORDER BY start';
    expect(
      await copy.target.values(events, [await copy.id('event', 'Standup'), await copy.id('event', 'Zahnärztin 🦷')]),
    ).toEqual([
      ['2024-06-03 07:00:00', '9223372036854775807', null],
      ['2024-06-03 08:00:00', 1717405200000, 'POINT(52.520008 13.404954)'],
    ]);
  });

  test('gives the files, whether packed or in an entry of their own', async () => {
    const content = async (name) => {
      const query = 'SELECT file_store_location FROM infostore_document WHERE infostore_id = ? AND version_number = 1';
      const [[location]] = await copy.target.values(query, [await copy.id('file', name)]);
      return String(copy.read(location));
    };
    expect(await content('menu.txt')).toBe('Soup\n');
    expect(await content('large.txt')).toBe('usercopy\n'.repeat(120_000));
  });

  test('verifies against its copy', async () => {
    const args = ['verify', keptArchive(version), '--context', TARGET_CONTEXT, '--user', 'anna'];
    expect(await cliJson(args, { on: copy.target })).toMatchObject({ ok: true, equal: true });
  });
});
