import { beforeAll, describe, expect, test } from 'vitest';
import { failureOf, Site } from '../safety/site.js';
import { addFolder, MODULE, ownerPermission, tempDirectory } from '../support/index.js';
import { madeByOx } from '../support/made-by-ox.js';
import { type SmallTeam, smallTeam } from '../team/small-team.js';
import { addContact, contentsOf, undo } from './undo.js';

test('a team that a running OX wrote comes and goes, with its groups, rooms and public folders', async () => {
  const ox = await madeByOx();
  const target = new Site(ox, 2);
  const before = await contentsOf(target);
  for (const user of [['anna', 'ben'], 'anna']) {
    const archive = await new Site(ox, 1).export('', { user, publicFolders: ['all'], include: ['all'] });
    await target.import(archive);
    const { users } = await undo(target, archive, { stateDir: tempDirectory() });
    expect(users.map(({ login }) => login)).toEqual([user].flat());
    expect(await contentsOf(target)).toEqual(before);
  }
});

describe('a small team', () => {
  let team: SmallTeam;
  let archive: string;
  beforeAll(async () => {
    team = await smallTeam();
    const { context } = team.source;
    const [connie, olga] = [context.user('connie'), context.user('olga')];
    const fuid = await addFolder(context, connie, {
      fname: 'Shared',
      parent: connie.folders.myFiles,
      module: MODULE.drive,
    });
    const [sales, everybody] = [7, 0];
    for (const id of [sales, everybody, olga.id]) {
      await context.insert('oxfolder_permissions', {
        fuid,
        permission_id: id,
        group_flag: Number(id !== olga.id),
        fp: 2,
        orp: 4,
      });
    }
    await addFolder(context, olga, { fname: 'Customers', parent: 2, module: MODULE.contacts, type: 2 });
    archive = await team.exportTeam({ publicFolders: ['all'] });
  });

  async function withOlga() {
    const target = await team.newTarget();
    const olga = await target.context.addUser({ login: 'olga', email: team.source.context.user('olga').email });
    const one = async (query: string) => (await team.installation.values(query, [target.id]))[0]?.[0] as number;
    return { target, context: target.context, olga, one };
  }

  test("leaves a merged group and a linked outsider as they were, and the admin's stand-in too", async () => {
    const { target, context, olga } = await withOlga();
    const id = await context.nextId('principal');
    await context.insert('groups', { id, identifier: 'sales', displayName: 'Our sales' });
    await context.insert('groups_member', { id, member: olga.id });
    const before = await contentsOf(target);
    for (const keepEveryone of [false, true]) {
      await target.import(archive, { mergeGroups: true, linkExisting: true, keepEveryone });
      await undo(target, archive);
      expect(await contentsOf(target)).toEqual(before);
    }
  });

  type Target = Awaited<ReturnType<typeof withOlga>>;
  const SALES = "SELECT id FROM `groups` WHERE cid = ? AND identifier = 'sales'";
  const CUSTOMERS = "SELECT fuid FROM oxfolder_tree WHERE cid = ? AND fname = 'Customers'";

  test('leaves a member who existed as she was, and deletes the others', async () => {
    const { target, context } = await withOlga();
    await context.addUser({ login: 'xenia' });
    const before = await contentsOf(target);
    await target.import(archive, { names: [{ user: 'connie', into: 'xenia' }] });
    const { users } = await undo(target, archive);
    expect(users.map(({ into }) => into)).toEqual([true, false, false]);
    expect(await contentsOf(target)).toEqual(before);
  });

  test.each<[string, (target: Target) => Promise<unknown>, RegExp]>([
    [
      'an outsider has joined its group',
      async ({ context, olga, one }) => context.insert('groups_member', { id: await one(SALES), member: olga.id }),
      /group membership \d+, user 3/,
    ],
    [
      'an outsider has shared a folder with its group',
      async ({ context, olga, one }) =>
        context.insert('oxfolder_permissions', {
          ...ownerPermission(olga.folders.tasks, await one(SALES)),
          group_flag: 1,
        }),
      /A folder is shared with the copy/,
    ],
    [
      'the admin has put a contact into its public folder',
      async ({ context, one }) => addContact(context, { id: 2 }, await one(CUSTOMERS)),
      /contact \d+, user 2 oxadmin/,
    ],
  ])('stays whole if %s', async (_, refer, named) => {
    const found = await withOlga();
    await found.target.import(archive);
    await refer(found);
    const before = await contentsOf(found.target);
    const { code, problems } = await failureOf(undo(found.target, archive, { force: true }));
    expect([code, problems.map(({ message }) => message).join()]).toEqual([
      'copy-referenced',
      expect.stringMatching(named),
    ]);
    expect(await contentsOf(found.target)).toEqual(before);
  });
});
