import { readFileSync, writeFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { beforeAll, describe, expect, test } from 'vitest';
import { copyUser, exportUser, type FindingCase, inspectArchive, validateArchive } from '#api';
import { failureOf, problemCodes, type Site } from '../safety/site.js';
import { addDriveFile, onCleanup, startMariadb, tempPath } from '../support/index.js';
import { MEMBERS, type SmallTeam, smallTeam } from './small-team.js';

let world: SmallTeam;
let archive: string;

beforeAll(async () => {
  world = await smallTeam();
  archive = await world.exportTeam();
});

const loginsIn = async (path: string) => (await validateArchive({ archive: path })).users?.map(({ login }) => login);
const verifyTeam = (site: Site, options = {}) => site.verify(archive, '', { user: undefined, ...options });
const column = async ({ installation, id }: Site, query: string) => (await installation.values(query, [id])).flat();
const ADDRESSES = 'SELECT mail FROM user WHERE cid = ? AND id > 2 ORDER BY id';

function fileWith(content: string | Buffer): string {
  const path = tempPath('names.csv');
  writeFileSync(path, content);
  return path;
}

describe('choosing', () => {
  test('a group, named users and all users are each taken once, without the admin', async () => {
    expect(await loginsIn(await world.exportTeam({ user: ['petra', 'olga', 5], group: 'Sales' }))).toEqual([
      'petra',
      'olga',
      'connie',
    ]);
    expect(await loginsIn(await world.exportTeam({ user: undefined, allUsers: true }))).toEqual([...MEMBERS, 'olga']);
  });

  test('one user who is named twice is no team', async () => {
    expect(await loginsIn(await world.exportTeam({ user: ['connie', 3] }))).toBeUndefined();
  });

  test.each([
    [{ user: [] }, 'missing-option', 'Say who moves'],
    [{ user: ['connie', 'nobody'] }, 'no-such-user', '"nobody"'],
    [{ group: 'sale' }, 'no-such-group', 'Did you mean "sales"?'],
    [{ publicFolders: [31] }, 'no-such-public-folder', 'no folder 31 below'],
    [{ publicFolders: [6] }, 'no-such-public-folder', 'no folder 6 below'],
  ])('%j is refused', async (options, code, text) => {
    expect(await failureOf(world.exportTeam(options))).toMatchObject({ code, message: expect.stringContaining(text) });
  });
});

describe('a team that is imported', () => {
  let target: Site;
  let result: Awaited<ReturnType<Site['import']>>;

  beforeAll(async () => {
    target = await world.newTarget();
    await target.context.nextId('principal', 10);
    result = await target.import(archive);
  });

  test('has each member under a new ID, with their files in their own store', async () => {
    expect(result.users).toEqual([
      { login: 'connie', userId: 13, sourceLogin: 'connie', sourceUserId: 3 },
      { login: 'percy', userId: 14, sourceLogin: 'percy', sourceUserId: 4 },
      { login: 'petra', userId: 15, sourceLogin: 'petra', sourceUserId: 5 },
    ]);
    expect(await target.usage()).toEqual([
      { owner: 0, used: 6, agrees: true },
      { owner: 14, used: 5, agrees: true },
      { owner: 15, used: 5, agrees: true },
    ]);
    const commands = result.commands.map(({ command }) => command);
    for (const login of MEMBERS) expect(commands).toContain(`changeuser -c ${target.id} -u ${login}`);
    expect(new Set(commands).size).toBe(commands.length);
  });

  test('verifies as a whole, by its markers or by any member', async () => {
    const whole = { equal: true, comparedAs: 'copy', files: 3, users: result.users };
    expect(await verifyTeam(target)).toMatchObject(whole);
    expect(await verifyTeam(target, { user: 'petra' })).toMatchObject(whole);
    expect(await verifyTeam(target, { user: 'oxadmin' })).toMatchObject({ equal: false, unrelated: true });
  });

  test("differs when the last member's file or account does", async () => {
    const [file = ''] = target.storedFiles().filter((path) => path.includes('_ctx_15_'));
    const content = readFileSync(file);
    onCleanup(() => writeFileSync(file, content));
    writeFileSync(file, 'PETRA');
    const where = `WHERE cid = ${target.id} AND id = 15`;
    await target.during(`UPDATE user SET mailEnabled = 0 ${where}`, `UPDATE user SET mailEnabled = 1 ${where}`);
    expect((await verifyTeam(target)).differences.map(({ message }) => message)).toEqual([
      expect.stringContaining('account 15 has mailEnabled 0'),
      expect.stringMatching(/petra.txt.* has other content/),
    ]);
  });

  test('differs when a member has lost the marker', async () => {
    const move = (from, to) =>
      `UPDATE user_attribute SET name = REPLACE(name, '${from}', '${to}') WHERE cid = ${target.id} AND id = 14`;
    await target.during(move('usercopy/', 'gone/'), move('gone/', 'usercopy/'));
    expect((await verifyTeam(target)).differences).toMatchObject([{ change: 'missing', item: 'account of percy' }]);
  });

  test('is refused a second time, with the clashes of all members at once', async () => {
    const refusal = await failureOf(target.import(archive));
    expect(refusal.message).toContain('This archive has already been imported');
    expect(problemCodes(refusal).filter((code) => code === 'login-taken')).toHaveLength(3);
    expect(refusal.problems.map(({ message }) => message)).toContainEqual(
      expect.stringContaining('with the column email of --names, in the row of "petra".'),
    );
  });
});

test('the source verifies until any member changes', async () => {
  const question = { side: 'source', context: undefined } as const;
  expect(await verifyTeam(world.source, question)).toMatchObject({ equal: true, comparedAs: 'source' });
  const alias = (value) => `UPDATE user_alias SET alias = '${value}' WHERE cid = 1 AND user = 5`;
  await world.source.during(alias('other@old.example'), alias('petra@old.example'));
  expect((await verifyTeam(world.source, question)).differences).toHaveLength(2);
});

test('a failure with the last member leaves nothing of the first', async () => {
  const target = await world.newTarget();
  const before = await target.state();
  await target.during(
    `CREATE TRIGGER last_member BEFORE INSERT ON user_attribute FOR EACH ROW
     IF NEW.cid = ${target.id} AND NEW.id = 5 AND NEW.name LIKE 'usercopy/archive/%' THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'No third marker'; END IF`,
    'DROP TRIGGER last_member',
  );
  expect((await failureOf(target.import(archive))).message).toContain('No third marker');
  expect(await target.state()).toEqual(before);
});

test('a quota must hold the sum of all members', async () => {
  const target = await world.newTarget({ quota: 9 });
  await target.context.insert('quota_context', { module: 'infostore', value: 1 });
  const refusal = await failureOf(target.import(await world.exportTeam({ user: ['connie', 'olga'] })));
  expect(problemCodes(refusal)).toEqual(['object-quota-exceeded', 'quota-exceeded']);
  expect(refusal.problems[1]?.message).toContain('need 10 bytes');
});

test('a team that is too large for one transaction is refused beforehand, with advice', async () => {
  const server = await startMariadb({ args: ['--log-bin', '--server-id=1', '--binlog-format=ROW'] });
  onCleanup(() => server.stop());
  const { installation, exportTeam, newTarget } = await smallTeam({ server });
  const [team, target] = [await exportTeam(), await newTarget()];
  await installation.sql('SET GLOBAL max_binlog_cache_size = 12288');
  const before = await target.state({ sequences: true });
  expect(await failureOf(target.import(team))).toMatchObject({
    code: 'transaction-too-large',
    message: expect.stringMatching(/Raise max_binlog_cache_size .* split the 3 users into at least \d teams/),
  });
  expect(await target.state({ sequences: true })).toEqual(before);
});

test('each case of the report names its member', async () => {
  await world.source.during(
    `INSERT INTO oxfolder_permissions (cid, fuid, permission_id, fp, orp, owp, odp, admin_flag, group_flag, \`system\`)
     SELECT cid, fuid, 6, 2, 4, 0, 0, 0, 0, 0 FROM oxfolder_tree WHERE cid = 1 AND created_from IN (4, 5) AND module = 2`,
    'DELETE FROM oxfolder_permissions WHERE cid = 1 AND permission_id = 6 AND admin_flag = 0',
  );
  const cases: FindingCase[] = [];
  await inspectArchive({ archive: await world.exportTeam(), onCases: (some) => void cases.push(...some) });
  const shares = cases.filter(({ party }) => party?.address === 'olga@old.example');
  expect(shares.map(({ login }) => login).sort()).toEqual(['percy', 'petra']);
});

describe('names', () => {
  test.each([{ login: 'x' }, { email: 'x@new.example' }, { displayName: 'X' }, { into: 'oxadmin' }])(
    '%j is wrong usage for a team',
    async (options) => {
      const refusal = await failureOf(world.source.import(archive, options));
      expect(refusal).toMatchObject({ name: 'UsageError', message: expect.stringContaining('--names') });
    },
  );

  test('a file renames the members that it lists, in any spelling, and verify needs no option', async () => {
    const target = await world.newTarget();
    const text =
      'Team\r\nUser;Login;E-Mail;Display Name\r\npetra;p.müller;;"Müller; Petra"\r\npercy;;percy@third.example;\r\n';
    const names = fileWith(iconv.encode(text, 'utf-16le', { addBOM: true }));
    const { users = [] } = await target.import(archive, { names, domains: ['OLD.example=new.example'] });
    expect(users.map(({ login }) => login)).toEqual(['connie', 'percy', 'p.müller']);
    expect(await column(target, ADDRESSES)).toEqual(['connie@new.example', 'percy@third.example', 'petra@new.example']);
    expect(await column(target, 'SELECT field01 FROM prg_contacts WHERE cid = ? AND userid = 5')).toEqual([
      'Müller; Petra',
    ]);
    expect((await verifyTeam(target)).differences).toEqual([]);
  });

  test.each([
    ['user,login\npetrra,x\n', 'Did you mean "petra"?'],
    ['user,login\npetra,x\npetra,y\n', 'twice'],
    ['user,email\npetra,nonsense\n', 'Line 2 of'],
    ['user,login,into\npetra,x,oxadmin\n', 'cannot be used with the column into'],
    ['name,email\npetra,p@new.example\n', 'It needs the column user'],
  ])('the file %j is wrong usage', async (text, message) => {
    const refusal = await failureOf(world.source.import(archive, { names: fileWith(text) }));
    expect(refusal).toMatchObject({ name: 'UsageError', message: expect.stringContaining(message) });
  });

  test('members who would get the same name clash in the preflight', async () => {
    const names = [
      { user: 'percy', login: 'connie', email: 'PETRA@old.example' },
      { user: 'petra', displayName: 'Connie Example' },
    ];
    const refusal = await failureOf((await world.newTarget()).import(archive, { names, dryRun: true }));
    expect(problemCodes(refusal)).toEqual(['login-repeated', 'email-repeated', 'display-name-repeated']);
  });

  test("a new domain changes one user's address and aliases, but neither the mailbox login nor others' addresses", async () => {
    const { source } = world;
    const aliases = ['boss@old.example', 'boss@new.example', 'info@old.example', 'olga@elsewhere.example'];
    await source.context.insert(
      'user_alias',
      aliases.map((alias) => ({ user: 6, alias })),
    );
    await source.installation.sql(
      "UPDATE user_setting_mail SET send_addr = 'info@old.example', reply_to_addr = 'connie@old.example' WHERE cid = 1 AND user = 6",
    );
    await source.installation.sql("UPDATE user_mail_account SET login = 'olga@old.example' WHERE cid = 1 AND user = 6");
    const target = await world.newTarget();
    const places = { fromContext: 1, toContext: target.id, stateDir: target.stateDir };
    const copy = await copyUser({ ...source.via(), ...places, user: 'olga', domains: ['old.example=new.example'] });
    expect(copy.verification?.differences).toEqual([]);
    const ofOlga = (columns, table) =>
      column(target, `SELECT ${columns} FROM ${table} WHERE cid = ? AND user = 3 ORDER BY 1`);
    expect(await ofOlga('alias', 'user_alias')).toEqual([
      'boss@new.example',
      'info@new.example',
      'olga@elsewhere.example',
      'olga@new.example',
    ]);
    expect(await ofOlga('send_addr, reply_to_addr', 'user_setting_mail')).toEqual([
      'info@new.example',
      'connie@old.example',
    ]);
    expect(await ofOlga('login, primary_addr', 'user_mail_account')).toEqual(['olga@old.example', 'olga@new.example']);
  });
});

describe('a team of which some members go into users who exist', () => {
  const shareMyFiles = (grantee: number) =>
    `INSERT INTO oxfolder_permissions (cid, fuid, permission_id, fp, orp, owp, odp, admin_flag, group_flag, \`system\`)
     SELECT cid, fuid, ${grantee}, 2, 4, 0, 0, 0, 0, 0 FROM oxfolder_tree
     WHERE cid = 1 AND created_from IN (4, 5) AND module = 8 AND parent = 10`;

  test('keeps what each has, and shares only those of their folders that were empty', async () => {
    await world.source.during(
      shareMyFiles(3),
      'DELETE FROM oxfolder_permissions WHERE cid = 1 AND permission_id = 3 AND admin_flag = 0',
    );
    const shared = await world.exportTeam();
    const target = await world.newTarget();
    const [paul, pia] = [
      await target.context.addUser({ login: 'paul' }),
      await target.context.addUser({ login: 'pia' }),
    ];
    await addDriveFile(target.context, pia, { name: 'diary.txt', versions: ['private'] });
    const names = fileWith('user,into\npercy,paul\npetra,pia\n');
    const { users, changes } = await target.import(shared, { names });
    expect(users).toMatchObject([
      { login: 'connie', userId: 5 },
      { login: 'paul', userId: 3, into: true },
      { login: 'pia', userId: 4, into: true },
    ]);
    const files =
      'SELECT filename FROM infostore f JOIN infostore_document d ON d.cid = f.cid AND infostore_id = id WHERE f.cid = ? AND version_number = 1';
    expect(await column(target, `${files} AND folder_id = ${paul.folders.myFiles}`)).toEqual(['percy.txt']);
    expect(await column(target, `${files} AND folder_id = ${pia.folders.myFiles} ORDER BY 1`)).toEqual([
      'diary.txt',
      'petra.txt',
    ]);
    expect(
      await column(
        target,
        'SELECT fuid FROM oxfolder_permissions WHERE cid = ? AND permission_id = 5 AND admin_flag = 0 AND `system` = 0',
      ),
    ).toEqual([paul.folders.myFiles]);
    expect(changes).toContainEqual(expect.objectContaining({ code: 'share-of-existing-folder', count: 1 }));
    expect(await target.differences(shared, 'connie', { stateDir: target.stateDir })).toEqual([]);
    expect(problemCodes(await failureOf(target.import(shared, { names })))).toContain('already-imported');
  });

  test('is refused if two go into the same one', async () => {
    const names = fileWith('user,into\npercy,oxadmin\npetra,oxadmin\n');
    expect(problemCodes(await failureOf((await world.newTarget()).import(archive, { names })))).toEqual([
      'into-repeated',
    ]);
  });
});

test('files go ahead of a team, whose members keep their reserved IDs in any order', async () => {
  const { source } = world;
  const target = await world.newTarget();
  const options = { ...source.via(), fromContext: 1, toContext: target.id, stateDir: target.stateDir };
  expect(await copyUser({ ...options, user: MEMBERS, ahead: true })).toMatchObject({ files: 3 });
  await addDriveFile(source.context, source.context.user('petra'), { name: 'late.txt', versions: ['late'] });
  const copy = await copyUser({ ...options, user: MEMBERS.toReversed(), quick: true });
  expect(copy).toMatchObject({
    files: 4,
    wentAhead: { files: 3 },
    verification: { equal: true },
    sourceVerification: { equal: true },
  });
  expect(copy.users?.map(({ userId }) => userId)).toEqual([5, 4, 3]);
  expect(target.storedFiles()).toHaveLength(4);

  const output = tempPath('last.zip');
  const last = await exportUser({ ...source.via(), context: 1, user: MEMBERS.toReversed(), since: archive, output });
  expect(last.bases).toMatchObject([{ files: { count: 3 } }]);
});
