import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, test } from 'vitest';
import { EditableArchive, editArchive, unpackZip } from '../support/edit-archive.js';
import {
  addDriveFile,
  cliJson,
  emptyInstallation,
  exportSample,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  snapshot,
  TARGET_CONTEXT,
  tempDirectory,
  tempPath,
} from '../support/index.js';
import { startS3Proxy } from '../support/s3-proxy.js';
import { startS3Server } from '../support/s3-server.js';

let [original, output, map] = ['', '', ''];
let before: EditableArchive;
let after: EditableArchive;
let pseudonyms: Map<string, string>;

beforeAll(async () => {
  original = await exportSample(await sampleSource());
  [output, map] = [tempPath('ticket.zip'), tempPath('map.json')];
  await cliJson(['redact', original, '-o', output, '--map', map]);
  before = new EditableArchive(await unpackZip(original));
  after = new EditableArchive(await unpackZip(output));
  pseudonyms = new Map(JSON.parse(readFileSync(map, 'utf8')).map((item) => [item.original, item.pseudonym]));
});

const column = (archive, kind, table, name) => archive.rows(kind, table).flatMap((row) => row[name] ?? []);

test('the manifest keeps counts and IDs, and loses the installation and the hashes of content', () => {
  expect(after.manifest).toMatchObject({
    redacted: true,
    source: { installation: 'redacted', contextName: 'redacted', contextId: SOURCE_CONTEXT, schemaVersion: '8.x' },
    kinds: before.manifest.kinds,
  });
  expect(after.manifest.source.login).toBe(pseudonyms.get('anna'));
  expect([...after.entries.keys()].filter((name) => name.startsWith('blobs/'))).toEqual(['blobs/index.ndjson']);
  expect(after.lines('blobs/index.ndjson')).toEqual(before.blobs().map(({ length }) => `{"size":${length}}`));
});

test.each([
  ['contacts', 'prg_contacts', 'timestampfield01'],
  ['contacts', 'prg_contacts_image', 'image1'],
  ['calendar', 'calendar_event', 'location'],
  ['calendar', 'calendar_event', 'geo'],
  ['drive', 'infostore_document', 'file_md5sum'],
  ['user', 'user', 'userPassword'],
  ['user', 'user', 'imapServer'],
])('%s: %s.%s goes', (...place) => {
  expect(column(before, ...place)).not.toEqual([]);
  expect(column(after, ...place).filter((value) => !/^x*$/.test(value))).toEqual([]);
});

test.each(['id', 'folder', 'start', 'startTimezone', 'rrule', 'exDate'])("an event's %s stays", (name) => {
  expect(column(after, 'calendar', 'calendar_event', name)).toEqual(column(before, 'calendar', 'calendar_event', name));
});

test("a birthday's alarm does not give the day away", () => {
  const ofBirthdays = (archive) => archive.rows('calendar', 'calendar_alarm_trigger').filter(({ account }) => account);
  expect(ofBirthdays(before)[0].triggerDate).toMatch(/^\d{13}$/);
  expect(ofBirthdays(after).map(({ triggerDate, recurrence }) => [triggerDate, recurrence])).toEqual([
    ['0', undefined],
  ]);
});

test('compressed properties keep their structure', () => {
  const [packed] = column(after, 'calendar', 'calendar_alarm', 'extendedProperties');
  expect(JSON.parse(String(inflateSync(Buffer.from(packed, 'base64').subarray(1))))[0]).toMatchObject({
    name: expect.stringMatching(/^(DESCRIPTION|SUMMARY)$/),
    value: expect.stringMatching(/^x/),
  });
});

test('the report keeps its texts, and the IDs in its examples', () => {
  const items = (archive) => JSON.parse(String(archive.entries.get('report.json'))).items;
  const texts = (archive) => items(archive).map((item) => ({ ...item, examples: undefined }));
  expect(texts(after)).toEqual(texts(before));
  expect(items(after).find(({ code }) => code === 'attendee-made-external').examples[0]).toMatch(
    /^\S+@\S+ in event \d+$/,
  );
});

test('import takes it only with --allow-redacted: disabled, with zero-filled files and renamed throughout', async () => {
  const on = await sampleTarget();
  const untouched = await snapshot(on);
  const importing = ['import', output, '--context', TARGET_CONTEXT];
  expect(await runCli(importing, { on })).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('--allow-redacted'),
  });
  expect(await snapshot(on)).toEqual(untouched);

  const { userId } = await cliJson([...importing, '--allow-redacted', '--login', 'case1', '--email', 'c@case.test'], {
    on,
  });
  const ofUser = (query) => on.values(query, [TARGET_CONTEXT, userId]);
  expect(await ofUser('SELECT mailEnabled, mail FROM user WHERE cid = ? AND id = ?')).toEqual([[0, 'c@case.test']]);
  expect(await ofUser('SELECT alias FROM user_alias WHERE cid = ? AND user = ?')).toContainEqual(['c@case.test']);
  expect(await ofUser('SELECT uri FROM calendar_attendee WHERE cid = ? AND entity = ?')).toContainEqual([
    'mailto:c@case.test',
  ]);
  expect(await ofUser('SELECT primary_addr FROM user_mail_account WHERE cid = ? AND user = ?')).toContainEqual([
    'case1@unifiedinbox.com',
  ]);
  const [[location, size]] = await ofUser(
    'SELECT file_store_location, file_size FROM infostore_document WHERE cid = ? AND created_by = ? AND file_size > 0',
  );
  expect(on.context(TARGET_CONTEXT).store.read(String(location))).toEqual(Buffer.alloc(Number(size)));
});

test('the map is private and holds no secret', () => {
  expect(statSync(map).mode & 0o777).toBe(0o600);
  const secrets = [
    ...column(before, 'user', 'user', 'userPassword'),
    ...column(before, 'user', 'multifactor_totp_device', 'secret'),
    ...column(before, 'mail-accounts', 'user_mail_account', 'password'),
    ...column(before, 'mail-accounts', 'oauthAccounts', 'accessToken'),
    ...column(before, 'settings', 'user_attribute', 'value').filter((value) => value.length > 16),
    ...column(before, 'calendar', 'calendar_conference', 'uri'),
  ].filter(Boolean);
  expect(secrets.length).toBeGreaterThan(4);
  expect(secrets.filter((secret) => [...pseudonyms.keys()].some((text) => text.includes(secret)))).toEqual([]);
});

test('no cell of a CSV map is a formula', async () => {
  const edited = await editArchive(original, tempPath('formula.zip'), (archive) =>
    archive.editRows('tasks', 'task', ([row]) => Object.assign(row, { title: '=1+1', description: 'a,"b"\n@c; =d-e' })),
  );
  const csv = tempPath('map.csv');
  await cliJson(['redact', edited, '-o', tempPath('ticket.zip'), '--map', csv]);
  const cells = parse(readFileSync(csv), { bom: true }).flat();
  expect(cells).toEqual(expect.arrayContaining(['pseudonym', 'original', "'=1+1", `a,"b"\n'@c; '=d-e`]));
  expect(cells.filter((cell) => /^[=+\-@\t\r]/.test(cell))).toEqual([]);
});

test('an existing map is replaced only with --force, and a refusal leaves no file', async () => {
  const cwd = tempDirectory();
  writeFileSync(join(cwd, 'map.json'), 'mine');
  const redacting = ['redact', original, '-o', 'ticket.zip', '--map', 'map.json'];
  expect((await runCli(redacting, { cwd })).code).toBe(2);
  expect((await runCli(['redact', original, '-o', output, '--map', 'other.json'], { cwd })).code).toBe(2);
  expect([readdirSync(cwd), readFileSync(join(cwd, 'map.json'), 'utf8')]).toEqual([['map.json'], 'mine']);
  await cliJson([...redacting, '--force'], { cwd });
  expect(statSync(join(cwd, 'map.json')).mode & 0o777).toBe(0o600);
});

test('even --force lets neither output nor map replace the original or each other', async () => {
  const cwd = tempDirectory();
  for (const flags of [
    ['-o', original],
    ['-o', 'a.zip', '--map', original],
    ['-o', 'a.zip', '--map', './a.zip'],
  ]) {
    const result = await runCli(['redact', original, ...flags, '--force', '--json'], { cwd });
    expect([result.code, result.json().error.code]).toEqual([2, 'same-file']);
  }
  expect(readdirSync(cwd)).toEqual([]);
});

test('export takes --map only with --redact', async () => {
  const args = ['export', '--context', 1, '--user', 'anna', '-o', 'a.zip', '--map', 'map.csv'];
  const { code, stderr } = await runCli(args, { cwd: tempDirectory() });
  expect([code, stderr]).toEqual([2, expect.stringContaining('Add --redact')]);
});

test("export --redact asks the filestore for sizes, and never for a file's content", async () => {
  const on = await emptyInstallation();
  const context = await on.addContext({ id: SOURCE_CONTEXT });
  await addDriveFile(context, await context.addUser({ login: 'anna' }), { name: 'a.txt', versions: ['Hello'] });
  const server = await startS3Server();
  const [bucket, proxy] = [await server.bucket(), await startS3Proxy(server.endpoint)];
  await bucket.put(`${SOURCE_CONTEXT}ctxstore/greeting`, 'Hello');
  await on.sql("UPDATE infostore_document SET file_store_location = 'greeting' WHERE version_number = 1");
  await on.sql("UPDATE configdb.filestore SET uri = 's3://main'");
  const properties = bucket.oxProperties('main', { set: { endpoint: proxy.endpoint } });
  writeFileSync(join(on.oxConfig, 'filestore-s3.properties'), properties);
  const reads = () => proxy.requests.filter(({ method, url }) => method === 'GET' && url.includes('/greeting')).length;

  const csv = tempPath('map.csv');
  const redacted = new EditableArchive(await unpackZip(await exportSample(on, 'anna', ['--redact', '--map', csv])));
  expect([reads(), redacted.lines('blobs/index.ndjson')]).toEqual([0, ['{"size":5}']]);
  expect(readFileSync(csv, 'utf8')).toContain(`"${redacted.manifest.source.login}","anna"`);
  await exportSample(on);
  expect(reads()).toBe(1);
});
