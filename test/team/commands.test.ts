import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, test } from 'vitest';
import type { Site } from '../safety/site.js';
import { addManyEvents } from '../support/bulk-data.js';
import { cliJson, runCli, tempDirectory, tempPath } from '../support/index.js';
import { type SmallTeam, smallTeam } from './small-team.js';

let world: SmallTeam;

const rowsOf = (text: string): Record<string, string>[] => parse(text, { columns: true, bom: true });
const loginsIn = async ({ installation, id }: Site) =>
  (await installation.values('SELECT uid FROM login2user WHERE cid = ? AND id > 2 ORDER BY id', [id])).flat();

/** Connie and Percy have four meetings. Percy shares his calendar with Petra, and she hers with the admin. */
beforeAll(async () => {
  world = await smallTeam();
  const { context } = world.source;
  const [connie, percy, petra] = [context.user('connie'), context.user('percy'), context.user('petra')];
  await addManyEvents(context, connie, percy, 4);
  await context.insert('oxfolder_permissions', [
    { fuid: percy.folders.calendar, permission_id: petra.id, fp: 2, orp: 4 },
    { fuid: petra.folders.calendar, permission_id: context.adminId, fp: 2, orp: 4 },
  ]);
});

test('export, import and verify speak of the team, and the to-do list names each member', async () => {
  const [archive, todo, names] = [tempPath('team.zip'), tempPath('todo.csv'), tempPath('names.csv')];
  const exported = await runCli(
    ['export', '-c', 1, '-u', 'percy', '--group', 'sales', '-o', archive, '--todo', todo],
    world.source.cli,
  );
  expect(exported.stdout).toMatch(/Exported a team of 3 from old.example.*percy · connie · petra/s);
  expect(rowsOf(readFileSync(todo, 'utf8')).filter(({ party }) => party === 'oxadmin@old.example')).toMatchObject([
    { user: 'petra', item: 'Calendar' },
  ]);

  const target = await world.newTarget();
  writeFileSync(names, 'user,login,remark\npetra,p.example,married\n');
  const imported = await runCli(
    ['import', archive, '-c', target.id, '--names', names, '--domain', 'old.example=new.example'],
    target.cli,
  );
  expect(imported.stderr).toContain('These columns are ignored: remark.');
  expect(imported.stdout).toMatch(/Imported a team of 3 into.*percy · connie · petra as p.example/s);
  expect((await runCli(['verify', archive, '-c', target.id], target.cli)).stdout).toContain(
    'Verified: the team of 3 in',
  );
  expect(await runCli(['import', archive, '-c', target.id, '--login', 'x'], target.cli)).toMatchObject({ code: 2 });
});

test('copy takes all users, and lists them in its JSON', async () => {
  const target = await world.newTarget();
  expect(await cliJson(['copy', '-c', 1, '-d', target.id, '--all-users'], target.cli)).toMatchObject({
    users: ['connie', 'percy', 'petra', 'olga'].map((login, index) => ({ login, userId: 3 + index })),
    verification: { equal: true },
    sourceVerification: { equal: true },
  });
});

describe('users --teams', () => {
  const teamsWith = async (...flags: (string | number)[]) => {
    const { stdout } = await runCli(['users', '-c', 1, '--teams', '--csv', ...flags], world.source.cli);
    return rowsOf(stdout).map(({ user, team, ties, ties_lost }) => [user, team, ties, ties_lost].join());
  };

  test('groups those who are tied, and leaves the admin out', async () => {
    expect(await teamsWith()).toEqual([
      'connie,team-1-1,4,0',
      'olga,,0,0',
      'oxadmin,,0,1',
      'percy,team-1-1,5,0',
      'petra,team-1-1,1,1',
    ]);
    expect((await runCli(['users', '-c', 1, '--teams'], world.source.cli)).stdout).toContain(
      'team-1-1: 3 users, 5 ties kept, 1 lost',
    );
  });

  test('cuts a team that is too large at its weakest tie', async () => {
    expect(await teamsWith('--max-team-size', 2)).toEqual([
      'connie,team-1-1,4,0',
      'olga,,0,0',
      'oxadmin,,0,1',
      'percy,team-1-1,4,1',
      'petra,,0,2',
    ]);
  });
});

describe('a batch', () => {
  async function batchOf(target: Site, text: string) {
    const directory = tempDirectory();
    const list = join(directory, 'users.csv');
    writeFileSync(list, text);
    return async (...flags: string[]) => {
      const { code } = await runCli(['batch', list, '-c', 1, '-d', target.id, '--jobs', 1, ...flags], target.cli);
      return { code, rows: rowsOf(readFileSync(join(directory, 'users.result.csv'), 'utf8')) };
    };
  }

  test('moves the rows of a team together, wherever they stand, and skips them the next time', async () => {
    const target = await world.newTarget();
    const run = await batchOf(target, 'user,Team,login\nconnie,A,\nolga,,\npercy,a,p.example\n');
    expect((await run('--dry-run')).rows.map(({ status }) => status)).toEqual(['ready', 'ready', 'ready']);
    const { code, rows } = await run('--domain', 'old.example=new.example');
    expect([code, rows.map(({ user, status, new_user_id }) => [user, status, new_user_id].join())]).toEqual([
      0,
      ['connie,moved,3', expect.stringMatching(/^olga,moved/), 'percy,moved,4'],
    ]);
    const events = 'SELECT COUNT(DISTINCT event), COUNT(*) FROM calendar_attendee WHERE cid = ? AND entity IN (3, 4)';
    expect(await target.installation.values(events, [target.id])).toEqual([[4, 8]]);
    expect(await target.installation.values('SELECT mail FROM user WHERE cid = ? AND id = 4', [target.id])).toEqual([
      ['percy@new.example'],
    ]);
    expect((await run()).rows).toMatchObject([
      { status: 'skipped' },
      { status: 'skipped' },
      { status: 'skipped', new_user_id: '4' },
    ]);

    const withoutRecords = await batchOf(target, 'user,team,login\npercy,x,p.example\nconnie,x,\n');
    expect(await withoutRecords()).toMatchObject({ code: 0, rows: [{ new_user_id: '4' }, { new_user_id: '3' }] });
  });

  test.each([
    ['user,team\nconnie,a\nnobody,a\nolga,\n', 'For line 3: There is no user with the login "nobody"'],
    ['user,team,to_context\nconnie,a,\npercy,a,1\nolga,,\n', 'has another to_context in line 2'],
    ['user,team,login\nconnie,a,\npercy,a,connie\nolga,,\n', 'For line 3: Line 2 brings the login "connie"'],
  ])('moves nobody of a team with a bad row: %j', async (text, message) => {
    const target = await world.newTarget();
    const { code, rows } = await (await batchOf(target, text))();
    expect([code, rows.map(({ status }) => status)]).toEqual([1, ['failed', 'failed', 'moved']]);
    expect(rows[0]?.message).toContain(message);
    expect(await loginsIn(target)).toEqual(['olga']);
  });
});
