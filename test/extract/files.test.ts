import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { generateIdentity, identityToRecipient } from 'age-encryption';
import { beforeAll, expect, test, vi } from 'vitest';
import {
  CLI,
  cliJson,
  exportSample,
  type Installation,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  startCli,
  tempDirectory,
  tempPath,
} from '../support/index.js';
import { startS3Server } from '../support/s3-server.js';
import { addFiles, addFolders, type Extracted, edited, extracted, filesIn, MY_FILES } from './archives.js';

let source: Installation;
let archive: string;
let plain: Extracted;
let withVersions: Extracted;
beforeAll(async () => {
  source = await sampleSource();
  archive = await exportSample(source);
  plain = await extracted(archive);
  withVersions = await extracted(archive, '--versions');
});

const examples = ({ report }, code) => report.filter((item) => item.code === code).flatMap((item) => item.examples);

test('everything is under its real name, and the trash apart from "My files"', () => {
  expect(Object.keys(filesIn(plain.directory))).toEqual([
    'Attachments/Contacts/Zoë Müller-Ñandú 🦦 (7221)/card.png',
    'Attachments/Descriptions.txt',
    'Attachments/Events/Standup (7503)/Minutes.txt',
    'Attachments/Events/Standup, later (7502)/agenda.txt',
    'Attachments/Events/Zahnärztin 🦷 (7501)/Überweisung.txt',
    'Attachments/Tasks/Steuererklärung 💶 (7601)/receipts.csv',
    'Calendars/Calendar (hidden).ics',
    'Calendars/Calendar.ics',
    'Calendars/Rowing club/Holidays 🏖️.ics',
    'Contacts/Contacts.vcf',
    'Contacts/Contacts/Collected addresses.vcf',
    'Contacts/Own contact.vcf',
    'Contacts/Rowing club.vcf',
    'Drive/Descriptions.txt',
    'Drive/My files/Documents/A note.txt',
    'Drive/My files/Pictures/harbour.png',
    'Drive/My files/Projects/Années passées/backup.zip',
    'Drive/My files/Projects/From Carla/sketch.txt',
    'Drive/My files/Projects/Résumé 📄.txt',
    'Drive/My files/bytes.bin',
    'Drive/My files/empty.txt',
    'Drive/Trash/Drafts/menu.txt',
    'Drive/Trash/deleted.txt',
    'Original vCards/Zoë Müller-Ñandú 🦦 (7221).vcf',
    'Tasks/Tasks.ics',
    'extract-report.json',
  ]);
  expect(readdirSync(join(plain.directory, 'Drive/My files/Music'))).toEqual([]);
  expect(plain).toMatchObject({
    files: 26,
    items: { driveFiles: 9, versions: 0, attachments: 5, contacts: 7, events: 12, tasks: 3 },
  });
});

test.each([
  ['Drive/My files/Projects/Résumé 📄.txt', 7701, 3],
  ['Drive versions/My files/Projects/Résumé 📄 (version 1).txt', 7701, 1],
  ['Drive versions/My files/Projects/Résumé 📄 (version 4).txt', 7701, 4],
  ['Drive/My files/Pictures/harbour.png', 7702, 1],
  ['Drive/My files/empty.txt', 7703, 1],
  ['Drive/My files/Projects/Années passées/backup.zip', 7704, 1],
  ['Drive/My files/bytes.bin', 7706, 1],
  ['Drive/Trash/deleted.txt', 7708, 1],
])('with --versions, %s equals the file in the filestore', async (path, id, version) => {
  const { directory } = withVersions;
  const query =
    'SELECT file_store_location FROM infostore_document WHERE cid = ? AND infostore_id = ? AND version_number = ?';
  const [[location]] = await source.values(query, [SOURCE_CONTEXT, id, version]);
  expect(readFileSync(join(directory, path))).toEqual(source.context(SOURCE_CONTEXT).store.read(location));
});

test('an attachment equals the file in the filestore', async () => {
  const [[location]] = await source.values('SELECT file_id FROM prg_attachment WHERE cid = ? AND id = 7664', [
    SOURCE_CONTEXT,
  ]);
  const path = join(plain.directory, 'Attachments/Contacts/Zoë Müller-Ñandú 🦦 (7221)/card.png');
  expect(readFileSync(path)).toEqual(source.context(SOURCE_CONTEXT).store.read(location));
});

test('files and folders keep their time, and are private', () => {
  const facts = (path) => [
    statSync(join(plain.directory, path)).mtime.toISOString(),
    statSync(join(plain.directory, path)).mode & 0o777,
  ];
  expect(facts('Drive/My files/bytes.bin')).toEqual(['2024-01-15T09:00:00.000Z', 0o600]);
  expect(facts('Drive/My files/Projects')).toEqual(['2024-01-15T09:00:00.000Z', 0o700]);
  expect(facts('.')[1]).toBe(0o700);
});

test('notes, links and comments become text, and what is not extracted is reported', async () => {
  const note = [MY_FILES, 'Wiki', undefined, { url: 'https://wiki.example.com/', description: 'Start here' }];
  const result = await extracted(await edited(archive, (edit) => addFiles(edit, [note])));
  const files = filesIn(result.directory);
  expect(files).toMatchObject({
    'Drive/My files/Wiki.txt': 'Wiki\nLink: https://wiki.example.com/\nDescription: Start here\n',
    'Drive/Descriptions.txt': 'Drive/My files/Projects/Résumé 📄.txt\nVersion comment: Better\n\n',
    'Attachments/Events/Standup (7503)/Minutes.txt': 'Minutes\nLink: https://wiki.example.com/minutes\n',
  });
  expect(examples(result, 'item-without-content')).toContain('"Wiki" is Drive/My files/Wiki.txt');
  expect(result.report).toContainEqual(
    expect.objectContaining({ code: 'other-version', count: 2, flag: '--versions' }),
  );
  expect(result.report).toContainEqual(expect.objectContaining({ code: 'not-extracted', subject: 'mail-accounts' }));
  expect(JSON.parse(files['extract-report.json']).extract).toEqual(result.report);
});

test('awkward names stay inside the directory, overwrite nothing, and are each reported', async () => {
  const names = [
    ['..', '__'],
    ['.', '_'],
    ['../../../../escape', '.._.._.._.._escape'],
    ['/etc/passwd', '_etc_passwd'],
    ['a/b', 'a_b'],
    ['a\\b', 'a_b (2)'],
    ['CON', '_CON'],
    ['nul.tar.gz', '_nul.tar.gz'],
    ['what? <now>: "a|b*"', 'what_ _now__ _a_b__'],
    ['dots. .', 'dots___'],
    ['bell\u0007\n\u0000', 'bell___'],
    ['photo\u202egpj.exe', 'photo_gpj.exe'],
    [`${'x'.repeat(300)}.pdf`, `${'x'.repeat(251)}.pdf`],
    [`${'x'.repeat(301)}.pdf`, `${'x'.repeat(247)} (2).pdf`],
    ['🦦'.repeat(100), '🦦'.repeat(63)],
    ['Readme.md', 'Readme.md'],
    ['README.md', 'README (2).md'],
    ['Readme.md', 'Readme (3).md'],
    ['caf\u00e9', 'caf\u00e9'],
    ['cafe\u0301', 'cafe\u0301 (2)'],
    ['folder', 'folder (2)'],
  ];
  const result = await extracted(
    await edited(archive, (edit) => {
      addFolders(edit, [
        [9000, MY_FILES, '..'],
        [9001, 9000, 'Folder'],
      ]);
      addFiles(
        edit,
        names.map(([name], index) => [9000, name, `content ${index}`]),
      );
    }),
  );
  const expected = Object.fromEntries(names.map(([, name], index) => [name, `content ${index}`]));
  expect(filesIn(join(result.directory, 'Drive/My files/__'))).toEqual(expected);
  expect(readdirSync(dirname(result.directory))).toEqual(['out']);
  const renamed = names
    .filter(([from, to]) => from !== to)
    .map(([from, to]) => `${JSON.stringify(from)} is Drive/My files/__/${to}`);
  expect([...examples(result, 'name-changed'), ...examples(result, 'name-taken')].sort()).toEqual(
    ['".." is Drive/My files/__', ...renamed].sort(),
  );
});

test('folders too deep for a path move up with their files', async () => {
  const folders = Array.from({ length: 60 }, (_, depth) => [
    9000 + depth,
    depth ? 8999 + depth : MY_FILES,
    String(depth).padEnd(200, 'd'),
  ]);
  const result = await extracted(
    await edited(archive, (edit) => {
      addFolders(edit, folders);
      addFiles(edit, [[9059, 'bottom.txt', 'deep']]);
    }),
  );
  expect(filesIn(result.directory)[`Drive/Deep folders/${folders[58][2]}/${folders[59][2]}/bottom.txt`]).toBe('deep');
  expect(examples(result, 'path-too-long')).toHaveLength(29);
});

test('a directory that is not empty is refused; --force replaces files of the same name and follows no link', async () => {
  const [directory, outside] = [tempDirectory(), tempDirectory()];
  writeFileSync(join(outside, 'victim'), 'untouched');
  mkdirSync(join(directory, 'Contacts'));
  writeFileSync(join(directory, 'Contacts/mine.txt'), 'kept');
  writeFileSync(join(directory, 'Contacts/Contacts.vcf'), 'old');
  symlinkSync(outside, join(directory, 'Drive'));
  symlinkSync(join(outside, 'victim'), join(directory, 'Contacts/Own contact.vcf'));

  const refused = await runCli(['extract', archive, '-o', directory]);
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining('is not empty')]);
  expect(readFileSync(join(directory, 'Contacts/Contacts.vcf'), 'utf8')).toBe('old');

  await cliJson(['extract', archive, '-o', directory, '--force']);
  expect(filesIn(directory)).toEqual({ ...filesIn(plain.directory), 'Contacts/mine.txt': 'kept' });
  expect(filesIn(outside)).toEqual({ victim: 'untouched' });
});

test('--force never replaces a directory, and then changes nothing', async () => {
  const directory = tempDirectory();
  mkdirSync(join(directory, 'Tasks/Tasks.ics'), { recursive: true });
  const { code, stderr } = await runCli(['extract', archive, '-o', directory, '--force']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('Tasks.ics is a directory')]);
  expect(readdirSync(directory, { recursive: true })).toEqual(['Tasks', 'Tasks/Tasks.ics']);
});

test.each([
  ['a file', () => archive, 'output-not-a-directory'],
  ['stdout', () => '-', 'output-not-a-directory'],
  ['a bucket', () => 's3://bucket/key', 'output-not-a-directory'],
  ['below a missing directory', () => join(tempPath('missing'), 'out'), 'output-directory-missing'],
])('an output that is %s is wrong usage', async (_, output, errorCode) => {
  const { code, stdout, stderr } = await runCli(['extract', archive, '-o', output(), '--json'], {
    cwd: tempDirectory(),
  });
  expect([code, JSON.parse(stdout || stderr).error.code]).toEqual([2, errorCode]);
});

const alter = (content) => (edit) => {
  const pack = [...edit.entries].find(([name, bytes]) => /^blobs\/\d/.test(name) && bytes.includes(content(edit)))[1];
  pack[pack.indexOf(content(edit))] ^= 1;
};
const version = (number) => (edit) => {
  const rows = edit.rows('drive', 'infostore_document');
  return edit.blobs()[
    rows.find((row) => row.infostore_id === 7701 && row.version_number === number).file_store_location
  ];
};

test.each([
  ['an altered file', alter(version(3))],
  ['an altered version that is not extracted', alter(version(4))],
  ['a missing table', (edit) => edit.entries.delete('data/tasks/task.ndjson')],
])('%s exits 3 and leaves nothing', async (_, damage) => {
  const damaged = await edited(archive, damage, { stale: true });
  const [fresh, used] = [tempPath('out'), tempDirectory()];
  writeFileSync(join(used, 'extract-report.json'), 'old');
  expect((await runCli(['extract', damaged, '-o', fresh])).code).toBe(3);
  expect((await runCli(['extract', damaged, '-o', used, '--force'])).code).toBe(3);
  expect(existsSync(fresh)).toBe(false);
  expect([readdirSync(used), filesIn(used)]).toEqual([['extract-report.json'], { 'extract-report.json': 'old' }]);
});

test('a file that cannot be written exits 1 and leaves nothing', async () => {
  const large = await edited(archive, (edit) => addFiles(edit, [[MY_FILES, 'large.bin', randomBytes(2 ** 20)]]));
  const directory = tempPath('out');
  const script = 'ulimit -f 500; trap "" XFSZ; "$@" 2>&1; echo "exit $?"';
  const output = execFileSync('sh', ['-c', script, 'sh', process.execPath, CLI, 'extract', large, '-o', directory], {
    encoding: 'utf8',
  });
  expect(output).toMatch(/Cannot extract into .*EFBIG.*\nexit 1\n$/s);
  expect(existsSync(directory)).toBe(false);
});

test('an interruption exits 130 and leaves nothing', async () => {
  const directory = tempPath('out');
  const { child, result } = startCli(['extract', '-', '-o', directory]);
  child.stdin.write(readFileSync(archive).subarray(0, 1000));
  await vi.waitFor(() => expect(readdirSync(directory)).toHaveLength(1), { timeout: 60_000 });
  child.kill('SIGINT');
  expect((await result).code).toBe(130);
  expect(existsSync(directory)).toBe(false);
});

test('an archive can come from stdin or S3', async () => {
  const [piped, fetched] = [tempPath('out'), tempPath('out')];
  const { stdout } = await runCli(['extract', '-', '-o', piped], { input: readFileSync(archive) });
  expect(stdout).toContain(`Extracted anna to ${piped}: 26 files`);
  const bucket = await (await startS3Server()).bucket();
  await bucket.put('anna.zip', readFileSync(archive));
  await cliJson(['extract', `s3://${bucket.name}/anna.zip`, '-o', fetched], { env: bucket.awsEnvironment() });
  expect([filesIn(piped), filesIn(fetched)]).toEqual([filesIn(plain.directory), filesIn(plain.directory)]);
});

test('an encrypted archive needs its identity; a wrong one exits 3 with nothing written', async () => {
  const [right, wrong, directory] = [tempPath('key'), tempPath('key'), tempPath('out')];
  for (const file of [right, wrong]) writeFileSync(file, await generateIdentity());
  const encrypted = await exportSample(source, 'anna', [
    '--encrypt-to',
    await identityToRecipient(readFileSync(right, 'utf8')),
  ]);
  expect((await runCli(['extract', encrypted, '-o', directory, '--identity', wrong])).code).toBe(3);
  expect(existsSync(directory)).toBe(false);
  expect((await extracted(encrypted, '--identity', right)).items).toEqual(plain.items);
});

test('an archive without Drive or calendars gives the rest', async () => {
  const { directory } = await extracted(
    await exportSample(source, 'anna', ['--exclude', 'drive,calendar,attachments']),
  );
  expect(readdirSync(directory)).toEqual(['Contacts', 'Original vCards', 'Tasks', 'extract-report.json']);
});

test('a redacted archive is refused', async () => {
  const redacted = await edited(
    archive,
    (edit) => Object.assign(edit.manifest, { redacted: true }) && edit.setBlobs([]),
  );
  const { code, json } = await runCli(['extract', redacted, '-o', tempPath('out'), '--json']);
  expect([code, json().error.code]).toEqual([4, 'redacted-archive']);
});
