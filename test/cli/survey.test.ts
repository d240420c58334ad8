import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { addSmallUser, failureOf, type Site, type SmallWorld, smallWorld } from '../safety/site.js';
import { cliJson, onCleanup, runCli, tempPath } from '../support/index.js';
import { oxConfigWith } from '../support/ox-config.js';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

describe('users', () => {
  test('lists each user with sizes and counts, and says what would refuse one', async () => {
    const site = await world.newTarget();
    const owner = await addSmallUser(site.context, { login: 'olga', filestore: 'personal' });
    await site.context.addUser({ login: 'lodger', filestore: owner, row: { mailEnabled: 0 } });
    await site.context.insert('user', {
      id: 50,
      contactId: 50,
      mail: 'guest@elsewhere.example',
      guestCreatedBy: owner.id,
    });

    const { users, guests } = await cliJson(['users', '-c', site.id], site.cli);
    expect(guests).toBe(1);
    expect(users).toMatchObject([
      {
        login: 'lodger',
        userId: 4,
        enabled: false,
        bytes: 0,
        movable: false,
        obstacles: [{ code: 'foreign-filestore' }],
      },
      { login: 'olga', userId: 3, enabled: true, bytes: 300_018, contacts: 0, tasks: 1, files: 2, movable: true },
      { login: 'oxadmin', contextAdmin: true, movable: true },
    ]);
    const { stdout } = await runCli(['users', '-c', site.id], site.cli);
    expect(stdout).toMatch(/olga +olga@context\d+\.example +enabled +3 +293\.0 KiB +0 +0 +1 +2\n/);
    expect(stdout).toMatch(/! lodger: .*--allow-foreign-filestore/);
  });

  test('--csv has no formula, and batch takes it as it is', async () => {
    const [source, target] = [await world.newTarget(), await world.newTarget()];
    for (const login of ['=sum', 'zoë, "z"', '007']) {
      await source.context.addUser({ login, email: `${login.replace(/\W/g, '')}@people.example` });
    }
    await world.installation.sql("UPDATE login2user SET uid = 'boss' WHERE cid = ? AND id = 2", [target.id]);
    await world.installation.sql("UPDATE prg_contacts SET field01 = 'Boss' WHERE cid = ? AND userid = 2", [target.id]);
    await world.installation.sql("UPDATE oxfolder_tree SET fname = 'Boss' WHERE cid = ? AND parent = 10", [target.id]);
    const { stdout } = await runCli(['users', '-c', source.id, '--csv'], source.cli);
    expect(stdout.split('\n').slice(0, 3)).toEqual([
      'user,user_id,address,state,bytes,contacts,events,tasks,files,movable,obstacle',
      '007,5,007@people.example,enabled,0,0,0,0,0,yes,',
      "'=sum,3,sum@people.example,enabled,0,0,0,0,0,yes,",
    ]);

    const list = tempPath('users.csv');
    writeFileSync(list, stdout);
    await cliJson(['batch', list, '--from-context', source.id, '--to-context', target.id], target.cli);
    const { users } = await cliJson(['users', '-c', target.id], target.cli);
    expect(users.map(({ login }) => login)).toEqual(['007', '=sum', 'boss', 'oxadmin', 'zoë, "z"']);
  });
});

test.each([
  ['Connie', 'Did you mean "connie"? A login must match exactly'],
  ['percy@context1.example', 'Did you mean "percy"? That user has this address.'],
  ['percy@1', 'Did you mean "percy"? Give the login without @context.'],
  ['3', 'Did you mean "connie"? That user has this ID.'],
  ['conie', 'Did you mean "connie"?'],
  ['precy', 'Did you mean "percy"?'],
  ['😀', '"usercopy users" lists them.'],
])('the unknown login %s gets a suggestion', async (login, advice) => {
  expect(await failureOf(world.source.export(login))).toMatchObject({
    code: 'no-such-user',
    message: expect.stringContaining(advice),
  });
});

describe('doctor', () => {
  async function doctor(site: Site, ...args: (string | number)[]) {
    const { code, stdout } = await runCli(['doctor', '--json', ...args], site.cli);
    const problems = JSON.parse(stdout).checks.filter(({ status }) => status === 'problem');
    return [code, ...problems.map((problem) => problem.code)];
  }

  test('passes a sound installation, names what it saw, and changes nothing', async () => {
    const before = await world.source.state({ sequences: true });
    const { code, stdout } = await runCli(['doctor'], world.source.cli);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^✓ An import can work/)]);
    for (const fact of [
      /server +(MariaDB|MySQL) \d/,
      /of OX 8\.x/,
      /may read and write/,
      /holds files of context 1/,
      /None is pending/,
    ]) {
      expect(stdout).toMatch(fact);
    }
    expect(await world.source.state({ sequences: true })).toEqual(before);
  });

  test('fails both sides where the share is not mounted', async () => {
    const { filestore } = world.installation;
    renameSync(filestore, `${filestore}.away`);
    mkdirSync(filestore);
    onCleanup(() => {
      rmSync(filestore, { recursive: true });
      renameSync(`${filestore}.away`, filestore);
    });
    expect(await doctor(world.source, '-c', 1)).toEqual([4, 'filestore-unrecognised']);
    expect(await doctor(world.source, '--source')).toEqual([4, 'filestore-unrecognised']);
  });

  test('takes an account that may only read for a source, but not for a target', async () => {
    const { installation, source } = world;
    const { schema, server } = installation;
    const reader = `'${schema.slice(-24)}'@'%'`;
    await source.during(
      `CREATE USER ${reader} IDENTIFIED BY 'secret'; GRANT SELECT ON \`${schema}\`.* TO ${reader}`,
      `DROP USER ${reader}`,
    );
    await source.during(
      `UPDATE configdb.db_pool SET login = '${schema.slice(-24)}', password = 'secret'`,
      `UPDATE configdb.db_pool SET login = '${server.user}', password = '${server.password}'`,
    );
    expect(await doctor(source, '--source')).toEqual([0]);
    expect(await doctor(source)).toEqual([4, 'database-rights-missing']);
  });

  test('lists each of several problems', async () => {
    const target = await world.newTarget({ quota: 0 });
    await world.installation.sql('UPDATE configdb.context SET enabled = 0, reason_id = 42 WHERE cid = ?', [target.id]);
    expect(await doctor(target, '-c', target.id)).toEqual([4, 'context-in-maintenance', 'quota-exceeded']);
    expect(await doctor(target, '-c', target.id, '--source')).toEqual([0]);
  });

  test('reports a wrong context, configuration or password as a problem', async () => {
    const { source, installation } = world;
    expect(await doctor(source, '-c', 999)).toEqual([4, 'no-such-context']);
    const broken = oxConfigWith(installation, { 'contextSets/x.yml': 'a: [' });
    expect(await doctor(source, '--ox-config', broken)).toEqual([4, 'invalid-ox-config']);
    const wrong = installation.configdbUrl.replace(/:[^:]*@/, ':wrong@');
    expect(await doctor(source, '--configdb', wrong)).toEqual([4, 'database-unreachable']);
  });

  test('warns of a journal that it cannot settle, and leaves it', async () => {
    const target = await world.newTarget();
    writeFileSync(`${target.stateDir}/cut.journal.json`, '{');
    const { code, stdout } = await runCli(['doctor', '-c', target.id], target.cli);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/! journals .*cut\.journal\.json/)]);
    expect(target.journals()).toHaveLength(1);
  });
});
