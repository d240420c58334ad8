import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { editArchive, zipOf } from '../../../test/support/edit-archive.js';
import { tempDirectory, tempPath } from '../../../test/support/temp-directory.js';
import { readArchive } from '../src/index.js';
import { CONTACTS, collect, failureOf, noise, readAll, sampleFile } from './sample-archive.js';

const INDEX = 'blobs/index.ndjson';
const STALE = { stale: true };

async function edited(edit, options = {}, sample = {}) {
  const path = await sampleFile(sample);
  return editArchive(path, path, edit, options);
}

function fileOf(bytes) {
  const path = tempPath('a.zip');
  writeFileSync(path, bytes);
  return path;
}

/** Changes the bytes of a zip whose entries are all stored. */
async function patched(patch) {
  const bytes = readFileSync(await edited(() => {}));
  patch(bytes, (name) => bytes.lastIndexOf(name, bytes.lastIndexOf('manifest.json')) - 46);
  return fileOf(bytes);
}

async function expectRefusal(path, problem, words = '') {
  const failure = await failureOf(readAll(await path));
  expect(failure).toMatchObject({ name: 'ArchiveError', code: problem.code, problems: [problem] });
  expect(failure.message).toContain(words);
}

const replacing = (entry, from, to) => (archive) =>
  archive.entries.set(entry, Buffer.from(String(archive.entries.get(entry)).replace(from, to)));

describe('what is no archive', () => {
  test('a missing file and a directory are usage errors', async () => {
    expect(await failureOf(readAll(tempPath('gone')))).toMatchObject({ name: 'UsageError', code: 'file-not-found' });
    expect(await failureOf(readAll(tempDirectory()))).toMatchObject({ name: 'UsageError', code: 'input-not-a-file' });
  });

  test.each([
    ['is empty', ''],
    ['is not a zip file', 'Dear colleague, here is the archive.'],
    ['has no manifest.json', zipOf([])],
    ['has no manifest.json', zipOf([{ name: 'photo.jpg', content: 'x' }])],
    ["another program's", zipOf([{ name: 'manifest.json', content: '{"manifest_version":3}' }])],
    ["another program's", zipOf([{ name: 'manifest.json', content: 'null' }])],
    ['several folders', zipOf(['a', 'b'].map((folder) => ({ name: `${folder}/manifest.json`, content: '{}' })))],
  ])('says why: %s', (words, bytes) => expectRefusal(fileOf(bytes), { code: 'not-an-archive' }, words));
});

describe('the zip', () => {
  test.each([1, 22, 98, 500])('cut by %d bytes is truncated', async (cut) => {
    await expectRefusal(fileOf(readFileSync(await sampleFile()).subarray(0, -cut)), { code: 'archive-truncated' });
  });

  test('cut right after a stored archive is not taken for that archive', async () => {
    const inner = readFileSync(await sampleFile({ files: [noise(20_000)] }));
    const outer = readFileSync(await sampleFile({ files: [inner] }));
    await expectRefusal(fileOf(outer.subarray(0, outer.indexOf(inner) + inner.length)), { code: 'archive-truncated' });
  });

  test.each(['../evil', 'data/../../evil', '..\\evil', '/etc/evil', 'C:\\evil', '__MACOSX/../../evil', '../'])(
    'with the entry %s is unsafe',
    (name) =>
      expectRefusal(
        edited(() => {}, { extraEntries: [{ name, content: '' }] }),
        { code: 'entry-unsafe' },
      ),
  );

  test.each([CONTACTS, CONTACTS.replaceAll('/', '\\'), `./${CONTACTS}`])('with a second %s is ambiguous', (name) =>
    expectRefusal(
      edited(() => {}, { extraEntries: [{ name, content: '' }] }),
      { code: 'entry-duplicate', entry: CONTACTS },
    ),
  );

  test('with entries that share their bytes is damaged', () =>
    expectRefusal(
      patched((bytes, record) => bytes.writeUInt32LE(0, record('report.json') + 42)),
      { code: 'archive-damaged' },
      'overlaps',
    ));

  test('with a directory longer than its count says is damaged', () =>
    expectRefusal(
      patched((bytes) => bytes.writeUInt16LE(4, bytes.length - 12)),
      { code: 'archive-damaged' },
    ));

  test('whose local header has another name is altered', () =>
    expectRefusal(
      patched((bytes) => bytes.write('X', 30)),
      { code: 'entry-altered', entry: CONTACTS },
    ));

  test.each([
    ['a zip password', 8, 1],
    ['compression method 12', 10, 12],
  ])('with %s is named', (words, field, value) =>
    expectRefusal(
      patched((bytes, record) => bytes.writeUInt16LE(value, record(CONTACTS) + field)),
      { code: 'entry-unreadable', entry: CONTACTS },
      words,
    ),
  );

  test('that unpacks to more than it declares is stopped there', async () => {
    const bomb = { name: CONTACTS, content: Buffer.alloc(20_000_000, '{}\n'), deflate: true, declaredSize: 84 };
    const path = await edited(({ entries }) => entries.delete(CONTACTS), { ...STALE, extraEntries: [bomb] });
    await expectRefusal(path, { code: 'entry-altered', entry: CONTACTS }, 'more than the 84 bytes');
  });
});

describe('the manifest', () => {
  test('of a later format is refused by name, whatever else it holds', () =>
    expectRefusal(
      edited(({ manifest }) => Object.assign(manifest, { formatVersion: 3, toolVersion: '9.1.0', source: 0 })),
      { code: 'archive-too-new' },
      'format version 3, written by usercopy 9.1.0',
    ));

  test('with a changed byte fails its CRC', () =>
    expectRefusal(
      patched((bytes) => bytes.write('e', bytes.indexOf('anna@'))),
      { code: 'entry-altered', entry: 'manifest.json' },
    ));

  test.each([
    ['source.userId', ({ manifest }) => Object.assign(manifest.source, { userId: '3' })],
    ['no size and hash for report.json', ({ entries }) => entries.delete('report.json')],
    [`no size and hash for ${CONTACTS}`, ({ entries }) => entries.delete(CONTACTS)],
    ['none of its tables', ({ entries }) => entries.set('data/user/user.ndjson', Buffer.alloc(0))],
    ['has no file content', ({ manifest }) => Object.assign(manifest, { redacted: true })],
  ])('that contradicts the format is invalid: %s', (words, edit) =>
    expectRefusal(edited(edit), { code: 'manifest-invalid', entry: 'manifest.json' }, words),
  );

  test('may have fields that this reader does not know', async () => {
    const path = await edited(({ manifest }) => Object.assign(manifest, { comment: 'new' }));
    expect((await readAll(path)).rows).toHaveLength(3);
  });
});

describe('entries', () => {
  test('that are missing, unexpected or altered are told apart, all at once', async () => {
    const path = await edited(({ entries }) => {
      entries.delete('blobs/0');
      entries.set('notes\u001b[2J.txt', Buffer.from('hi'));
      entries.set(CONTACTS, Buffer.from('{}\n'));
    }, STALE);
    expect(await readArchive(path, {}, async (archive) => archive.entryProblems)).toMatchObject([
      { code: 'entry-altered', entry: CONTACTS },
      { code: 'entry-missing', entry: 'blobs/0' },
      { code: 'entry-unexpected', entry: 'notes\\u{1b}[2J.txt' },
    ]);
  });

  test('a table with a changed value is altered', () =>
    expectRefusal(edited(replacing(CONTACTS, '807', '808'), STALE), { code: 'entry-altered', entry: CONTACTS }));

  test('a malformed line is named', () =>
    expectRefusal(edited(replacing(CONTACTS, '"id":2', '"id";2')), {
      code: 'row-malformed',
      entry: CONTACTS,
      line: 2,
    }));

  test('a malformed line in an entry with the wrong hash is altered', () =>
    expectRefusal(edited(replacing(CONTACTS, '"id":2', '"id";2'), STALE), {
      code: 'entry-altered',
      entry: CONTACTS,
      line: 2,
    }));

  test('a line that is not UTF-8 is malformed', () =>
    expectRefusal(
      edited(({ entries }) => entries.set(CONTACTS, Buffer.from('{}\n{"name":"Zoë"}\n', 'latin1'))),
      { code: 'row-malformed', entry: CONTACTS, line: 2 },
    ));

  test('a wrong row count is named', () =>
    expectRefusal(
      edited(({ manifest }) => manifest.kinds.contacts.tables.prg_contacts.rows++, STALE),
      { code: 'row-count-mismatch', entry: CONTACTS },
      'has 3 rows, but the manifest says 4',
    ));

  test('a changed report is altered, and one of the wrong shape invalid', async () => {
    await expectRefusal(edited(replacing('report.json', 'Team', 'Teak'), STALE), { code: 'entry-altered' });
    await expectRefusal(edited(replacing('report.json', 'left-behind', 'lost')), { code: 'report-invalid' });
    await expectRefusal(edited(replacing('report.json', '{', '')), { code: 'json-malformed', entry: 'report.json' });
  });
});

describe('stored files', () => {
  const files = [noise(100), noise(200_000, 1), noise(2_000_000, 2), noise(100, 3)];

  test.each([
    ['a small file', 'blobs/0', 50, 0],
    ['a larger file in a pack', 'blobs/0', 150_000, 1],
    ['a file with its own entry', 'blobs/2', 1_999_999, 2],
    ['the only file of a pack', 'blobs/3', 0, 3],
  ])(
    'a flipped bit in %s fails that file alone, with or without a corrected manifest',
    async (_, entry, at, number) => {
      for (const stale of [true, false]) {
        const path = await edited(
          ({ entries }) => entries.get(entry).fill(entries.get(entry)[at] ^ 1, at, at + 1),
          { stale },
          { files },
        );
        await readArchive(path, {}, async (archive) => {
          expect(await archive.checkBlobs()).toMatchObject([{ code: 'entry-altered', entry }]);
          const blobs = await collect(archive.blobs());
          const results = await Promise.allSettled(blobs.map((blob) => collect(blob.open())));
          const failed = results.flatMap(({ reason }, index) => (reason ? [[index, reason.code]] : []));
          expect(failed).toEqual([[number, 'entry-altered']]);
        });
      }
    },
  );

  test('the check goes on after a problem', async () => {
    const edit = ({ entries }) => {
      entries.delete('blobs/0');
      entries.set('blobs/2', noise(10));
      entries.get('blobs/3').fill(0);
    };
    expect(
      await readArchive(await edited(edit, STALE, { files }), {}, (archive) => archive.checkBlobs()),
    ).toMatchObject([
      { code: 'entry-missing', entry: 'blobs/0' },
      { code: 'entry-altered', entry: 'blobs/2' },
      { code: 'entry-altered', entry: 'blobs/3' },
    ]);
  });

  test.each([
    ['starts at 4 in blobs/0, not at 5', replacing(INDEX, '"offset":5', '"offset":4')],
    ['reaches past the end', replacing(INDEX, '"size":300', '"size":301')],
    ['the last 1 bytes of blobs/0', replacing(INDEX, '"size":300', '"size":299')],
    ['names blobs/7', replacing(INDEX, 'blobs/0', 'blobs/7')],
    ['entry: Invalid', replacing(INDEX, 'blobs/0', 'report.json')],
    ['no file is in blobs/9', ({ entries }) => entries.set('blobs/9', noise(3))],
    ['says 4 of 305', ({ manifest }) => manifest.kinds.contacts.files.count++],
    ['says 3 of 304', ({ manifest }) => manifest.kinds.contacts.files.bytes--],
  ])('an index that does not fit is invalid: %s', (words, edit) =>
    expectRefusal(edited(edit), { code: 'blob-index-invalid', entry: INDEX }, words),
  );

  test('a redacted index cannot announce more than the manifest', () =>
    expectRefusal(edited(replacing(INDEX, '300', '9000000000000'), {}, { redacted: true }), {
      code: 'blob-index-invalid',
      line: 3,
    }));
});
