import { beforeAll, expect, test } from 'vitest';
import { Site } from '../safety/site.js';
import { cliJson, type Installation, runCli, snapshot, tempDirectory } from '../support/index.js';
import { madeByOx } from '../support/made-by-ox.js';

let ox: Installation;
let target: Site;
let archive: string;
let xenia: number;
let before: Record<string, unknown>;
let dryRun: object;
let result: Awaited<ReturnType<Site['import']>>;

const one = async (query, values = []) => (await ox.values(query, values))[0]?.[0];
const PROVISIONED = {
  account:
    'SELECT mail, userPassword, mailEnabled, imapLogin, contactId, filestore_id, quota_max FROM user WHERE cid = 2',
  logins: 'SELECT id, uid FROM login2user WHERE cid = 2',
  aliases: 'SELECT alias FROM user_alias WHERE cid = 2',
  rights: 'SELECT permissions FROM user_configuration WHERE cid = 2',
  capabilities: 'SELECT cap FROM capability_user WHERE cid = 2',
  configuration: "SELECT name, value FROM user_attribute WHERE cid = 2 AND name LIKE 'config/%'",
  groups: 'SELECT id, member FROM groups_member WHERE cid = 2',
  defaultFolders:
    'SELECT fuid, fname, parent, type FROM oxfolder_tree WHERE cid = 2 AND default_flag = 1 AND fname <> "Collected addresses"',
  ownContact: 'SELECT intfield01, uid, field01, field02, field03, field65 FROM prg_contacts WHERE cid = 2 AND fid = 6',
  mailbox: 'SELECT url, login, primary_addr FROM user_mail_account WHERE cid = 2 AND id = 0',
};
async function provisioned() {
  const found = {};
  for (const [name, query] of Object.entries(PROVISIONED)) found[name] = await ox.values(query);
  return found;
}

beforeAll(async () => {
  ox = await madeByOx();
  target = new Site(ox, 2);
  archive = await new Site(ox, 1).export('anna', { include: ['all'] });
  xenia = await one("SELECT id FROM login2user WHERE cid = 2 AND uid = 'xenia'");
  before = await provisioned();
  const untouched = await snapshot(ox);
  dryRun = await target.import(archive, { into: 'xenia', dryRun: true });
  expect(await snapshot(ox)).toEqual(untouched);
  result = await target.import(archive, { into: 'xenia' });
});

test('anna goes into xenia, who keeps all that provisioning gave her', async () => {
  expect(result).toMatchObject({ userId: xenia, login: 'xenia', into: true });
  expect(await provisioned()).toEqual(before);
});

test("anna's items are in xenia's default folders", async () => {
  const inDefault = (table, column, module) =>
    `SELECT COUNT(*) FROM ${table} t JOIN oxfolder_tree f ON f.cid = t.cid AND f.fuid = t.${column}
     WHERE t.cid = ? AND f.created_from = ? AND f.default_flag = 1 AND f.module = ${module}`;
  for (const query of [
    inDefault('calendar_attendee', 'folder', 2),
    inDefault('prg_contacts', 'fid', 3),
    inDefault('task_folder', 'folder', 1),
    inDefault('infostore', 'folder_id', 8),
  ]) {
    const count = await one(query, [1, 4]);
    expect(count).toBeGreaterThan(0);
    expect(await one(query, [2, xenia])).toBeGreaterThanOrEqual(count);
  }
});

test('she attends her meetings under her own address', async () => {
  expect(await ox.values('SELECT DISTINCT uri FROM calendar_attendee WHERE cid = 2 AND entity = ?', [xenia])).toEqual([
    ['mailto:xenia@target.example'],
  ]);
});

test('the dry run names the same clashes and losses', () => {
  const told = ({ changes }) => changes.map(({ code, subject, count }) => `${code} ${subject} ${count}`).sort();
  expect(told(dryRun)).toEqual(told(result));
  expect(told(result)).toEqual(
    expect.arrayContaining([expect.stringMatching(/^folder-merged /), expect.stringMatching(/^alias-not-added /)]),
  );
});

test('the stored passwords that another login password cannot open are named', () => {
  expect(result.changes.find(({ code }) => code === 'password-of-other-login').examples).toContainEqual(
    expect.stringContaining('mail account'),
  );
});

test('the result has the commands that make a running OX see the change', () => {
  expect(result.commands.filter(({ needed }) => needed).map(({ command }) => command)).toEqual([
    `closesessions -c 2 -u ${xenia}`,
    'changeuser -c 2 -u xenia',
  ]);
});

test('verify finds the user by the marker, and the usage is right', async () => {
  expect(await cliJson(['verify', archive, '--context', 2], target.cli)).toMatchObject({ equal: true, userId: xenia });
  expect((await target.usage()).filter(({ agrees }) => !agrees)).toEqual([]);
});

test('verify needs the receipt', async () => {
  const { code, json } = await runCli(['verify', archive, '--context', 2, '--json'], {
    on: ox,
    stateDir: tempDirectory(),
  });
  expect([code, json().error.code]).toEqual([4, 'receipt-missing']);
});

test('the same archive does not go in twice', async () => {
  const { code, stderr } = await runCli(['import', archive, '--context', 2, '--into', 'xenia'], target.cli);
  expect([code, stderr]).toEqual([4, expect.stringContaining('verify')]);
});

test.each([
  [['--into', 'nobody'], 4, 'no-such-user'],
  [['--into', 'xenia', '--login', 'x'], 2, 'conflicting-options'],
  [['--into', 'xenia', '--filestore', '1'], 2, 'conflicting-options'],
  [['--into', 'anna', '--context', 1], 4, 'into-original'],
])('%j is refused', async (flags, exit, error) => {
  const context = flags.includes('--context') ? [] : ['--context', 2];
  const { code, json } = await runCli(['import', archive, ...context, ...flags, '--json'], target.cli);
  expect([code, json().error.code]).toEqual([exit, error]);
});

test('a later export of the same user adds no item twice', async () => {
  const TABLES = [
    'calendar_event',
    'task',
    'prg_contacts',
    'oxfolder_tree',
    'user_mail_account',
    'calendar_account',
    'prg_attachment',
  ];
  const counts = () => Promise.all(TABLES.map((table) => one(`SELECT COUNT(*) FROM ${table} WHERE cid = 2`)));
  const first = await counts();
  const later = await new Site(ox, 1).export('anna');
  const { changes } = await target.import(later, { into: 'xenia' });
  expect(await counts()).toEqual(first);
  expect(changes).toContainEqual(expect.objectContaining({ code: 'already-there', subject: 'task' }));
  expect(await target.differences(later, 'xenia', { stateDir: target.stateDir })).toEqual([]);
});
