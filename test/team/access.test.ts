import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { failureOf, type Site, type SmallWorld, smallWorld } from '../safety/site.js';
import { addDriveFile, addFolder, MODULE } from '../support/index.js';
import { reachOf } from './reach.js';

const SEED = Number(process.env.USERCOPY_TEST_SEED ?? 20261221);
const MEMBERS = 3;

let world: SmallWorld;
let round = 0;
beforeAll(async () => {
  world = await smallWorld();
});

/** Three members, an outsider, and a group of each set of them in `groups`. Principals are numbered in this order. */
async function people(groups: number[][]) {
  const prefix = `r${++round}-`;
  const { context } = world.source;
  const users = [];
  for (const name of ['ada', 'bo', 'cy', 'outsider']) {
    users.push(await context.addUser({ login: prefix + name, filestore: name === 'bo' ? 'personal' : undefined }));
  }
  const principals = users.map(({ id }) => ({ permission_id: id, group_flag: 0 }));
  for (const [index, members] of groups.entries()) {
    const id = await context.nextId('principal');
    await context.insert('groups', { id, identifier: `${prefix}group${index}`, displayName: `Group ${index}` });
    for (const member of new Set(members)) await context.insert('groups_member', { id, member: users[member].id });
    principals.push({ permission_id: id, group_flag: 1 });
  }
  principals.push({ permission_id: 0, group_flag: 1 }, { permission_id: 1, group_flag: 1 });
  return { prefix, context, users, principals, logins: users.slice(0, MEMBERS).map(({ login }) => login) };
}

const rights = fc.record({
  fp: fc.constantFrom(2, 4, 8),
  orp: fc.constantFrom(0, 2, 4),
  owp: fc.constantFrom(0, 2, 4),
  odp: fc.constantFrom(0, 4),
});
const someone = fc.nat(MEMBERS);
const teams = fc.record({
  groups: fc.array(fc.array(someone, { maxLength: 3 }), { minLength: 2, maxLength: 2 }),
  folders: fc.array(
    fc.record({
      parent: fc.nat(),
      creator: someone,
      grants: fc.uniqueArray(fc.record({ to: fc.nat(7), rights }), { selector: ({ to }) => to, maxLength: 4 }),
      files: fc.array(
        fc.record({
          by: fc.nat(MEMBERS - 1),
          shares: fc.uniqueArray(fc.nat(7), { maxLength: 2 }),
          bits: fc.constantFrom(1, 2),
        }),
        { maxLength: 2 },
      ),
    }),
    { minLength: 4, maxLength: 10 },
  ),
});

async function build({ groups, folders }) {
  const team = await people(groups);
  const { prefix, context, users, principals } = team;
  const parents = [
    ...users.slice(0, MEMBERS).flatMap((user) => [
      { id: user.folders.myFiles, module: MODULE.drive },
      { id: user.folders.contacts, module: MODULE.contacts, owner: user },
    ]),
    { id: 15, module: MODULE.drive },
    { id: 2, module: MODULE.contacts },
  ];
  const publicFolders = [];
  for (const [index, folder] of folders.entries()) {
    const parent = parents[folder.parent % parents.length];
    const creator = parent.owner ?? users[folder.creator];
    const row = {
      fname: `${prefix}folder${index}`,
      parent: parent.id,
      module: parent.module,
      type: parent.owner ? 1 : 2,
    };
    const fuid = await addFolder(context, creator, row);
    parents.push({ ...parent, id: fuid });
    if (parent.id < 20) publicFolders.push(fuid);
    for (const { to, rights } of folder.grants.filter(({ to }) => principals[to].permission_id !== creator.id)) {
      await context.insert('oxfolder_permissions', { fuid, ...principals[to], ...rights });
    }
    for (const [number, { by, shares, bits }] of (parent.module === MODULE.drive ? folder.files : []).entries()) {
      const name = `${prefix}file${index}.${number}`;
      const object_id = await addDriveFile(context, creator, {
        name,
        folder_id: fuid,
        created_by: users[by].id,
        versions: [name],
      });
      const share = {
        module: MODULE.drive,
        folder_id: fuid,
        object_id,
        bits,
        created_by: creator.id,
        shared_by: creator.id,
      };
      for (const to of shares) await context.insert('object_permission', { ...share, ...principals[to] });
    }
  }
  return { ...team, publicFolders };
}

const idOf = async (target: Site, login) =>
  (await world.installation.values('SELECT id FROM login2user WHERE cid = ? AND uid = ?', [target.id, login]))[0][0];
const reach = (site: Site, user, prefix) => reachOf(world.installation, site.id, user, prefix);
const expectVerified = async (target: Site, archive) =>
  expect(await target.differences(archive, undefined)).toEqual([]);

test('each member of a generated team can reach exactly what they could, and nobody else anything', {
  tags: 'slow',
}, async () => {
  const target = await world.newTarget();
  const stranger = await target.context.addUser({ login: 'stranger' });
  const property = fc.asyncProperty(teams, async (generated) => {
    const { prefix, users, logins, publicFolders } = await build(generated);
    const archive = await world.source.export(logins, { publicFolders });
    await target.import(archive);
    for (const { id, login } of users.slice(0, MEMBERS)) {
      expect(await reach(target, await idOf(target, login), prefix)).toEqual(await reach(world.source, id, prefix));
    }
    expect(await reach(target, stranger.id, prefix)).toEqual({ folders: {}, files: {} });
    await expectVerified(target, archive);
    expect((await target.usage()).filter(({ agrees }) => !agrees)).toEqual([]);
  });
  await fc.assert(property, { seed: SEED, numRuns: Number(process.env.USERCOPY_TEST_RUNS ?? 8), endOnFailure: true });
});

const READ = { fp: 2, orp: 4, owp: 0, odp: 0 };

/** Ada's Drive folder below another, and one file in it, both shared with one principal. */
async function sharedWith(principal: number) {
  const folders = [
    { parent: 0, creator: 0, grants: [], files: [] },
    {
      parent: 8,
      creator: 0,
      grants: [{ to: principal, rights: READ }],
      files: [{ by: 0, shares: [principal], bits: 2 }],
    },
  ];
  return { ...(await build({ groups: [[0, 1, 3], []], folders })), target: await world.newTarget() };
}
const sharedReach = (prefix) => ({
  folders: { [`${prefix}folder1`]: '2/4/0/0' },
  files: { [`${prefix}file1.0`]: { read: true, bits: 2 } },
});

test('a grantee finds the way down to a shared folder', async () => {
  const { logins, target } = await sharedWith(1);
  await target.import(await world.source.export(logins));
  const rows = await world.installation.values(
    `SELECT fname LIKE '%folder0', fp, orp FROM oxfolder_permissions JOIN oxfolder_tree USING (cid, fuid)
     WHERE cid = ? AND permission_id = ? AND \`system\` = 1 AND created_from = ? ORDER BY fuid`,
    [target.id, await idOf(target, logins[1]), await idOf(target, logins[0])],
  );
  expect(rows).toEqual([
    [0, 2, 0],
    [1, 2, 0],
  ]);
});

test.each([6, 7])('--keep-everyone leaves the grant to principal %i open, and makes no group', async (principal) => {
  const { prefix, logins, target } = await sharedWith(principal);
  const stranger = await target.context.addUser({ login: 'stranger' });
  const archive = await world.source.export(logins);
  await target.import(archive, { keepEveryone: true });
  expect(await reach(target, stranger.id, prefix)).toEqual(sharedReach(prefix));
  expect(
    await world.installation.values('SELECT identifier FROM `groups` WHERE cid = ? ORDER BY id', [target.id]),
  ).toEqual([['users'], [`${prefix}group0`]]);
  await expectVerified(target, archive);
});

test("the members' new group never takes a group of the target", async () => {
  const { prefix, logins, target } = await sharedWith(6);
  const stranger = await target.context.addUser({ login: 'stranger' });
  const id = await target.context.nextId('principal');
  await target.context.insert('groups', { id, identifier: 'moved TEAM', displayName: 'Theirs' });
  await target.context.insert('groups_member', { id, member: stranger.id });
  const { changes } = await target.import(await world.source.export(logins), { mergeGroups: true });
  expect(changes).toContainEqual(
    expect.objectContaining({ code: 'team-group-made', examples: ['group "Moved team 2"'] }),
  );
  expect(await reach(target, stranger.id, prefix)).toEqual({ folders: {}, files: {} });
});

test('a group whose name the target has is an obstacle, until --merge-groups consents', async () => {
  const { prefix, logins, target } = await sharedWith(4);
  const stranger = await target.context.addUser({ login: 'stranger' });
  const id = await target.context.nextId('principal');
  await target.context.insert('groups', { id, identifier: `${prefix}GROUP0`, displayName: 'Theirs' });
  await target.context.insert('groups_member', { id, member: stranger.id });
  const archive = await world.source.export(logins);
  expect(await failureOf(target.import(archive, { dryRun: true }))).toMatchObject({ code: 'group-taken' });

  await target.import(archive, { mergeGroups: true });

  expect(await reach(target, stranger.id, prefix)).toEqual(sharedReach(prefix));
  expect(await reach(target, await idOf(target, logins[1]), prefix)).toEqual(sharedReach(prefix));
  await expectVerified(target, archive);
});

test.each([1, MEMBERS])("an outsider's shares are linked only on request, for %i member(s)", async (count) => {
  const { prefix, logins, users, target } = await sharedWith(3);
  const archive = await world.source.export(logins.slice(0, count));
  const other = await world.newTarget();
  const [linked, unlinked] = [
    await target.context.addUser({ login: 'same', email: users[3].email.toUpperCase() }),
    await other.context.addUser({ login: 'same', email: users[3].email }),
  ];

  await other.import(archive);
  await target.import(archive, { linkExisting: true });

  expect(await reach(other, unlinked.id, prefix)).toEqual({ folders: {}, files: {} });
  expect(await reach(target, linked.id, prefix)).toEqual(sharedReach(prefix));
  await expectVerified(target, archive);
  await world.installation.sql('DELETE FROM object_permission WHERE cid = ?', [target.id]);
  expect(await target.differences(archive, undefined)).toEqual([
    expect.stringMatching(/share of file \d+ with user \d+ .* is missing/),
  ]);
});

test("a public folder of an absent creator goes to the admin and the admin's store, under a free name", async () => {
  const folders = [
    { parent: 6, creator: 3, grants: [{ to: 6, rights: READ }], files: [{ by: 0, shares: [], bits: 1 }] },
  ];
  const { prefix, logins, publicFolders } = await build({ groups: [[], []], folders });
  const target = await world.newTarget();
  const admin = await target.context.addUser({ login: 'boss', filestore: 'personal' });
  await world.installation.sql('UPDATE user_setting_admin SET user = ? WHERE cid = ?', [admin.id, target.id]);
  await addFolder(target.context, admin, { fname: `${prefix}FOLDER0`, parent: 15, module: MODULE.drive });
  const archive = await world.source.export(logins[0], { publicFolders });

  const { report, userId } = await target.import(archive);

  expect(report).toContainEqual(expect.objectContaining({ code: 'admin-stands-in', count: 1 }));
  expect(
    await world.installation.values(
      'SELECT fname, created_from FROM oxfolder_tree WHERE cid = ? AND parent = 15 ORDER BY fuid',
      [target.id],
    ),
  ).toEqual([
    [`${prefix}FOLDER0`, admin.id],
    [`${prefix}folder0 (1)`, admin.id],
  ]);
  expect((await reach(target, userId, prefix)).folders).toEqual({ [`${prefix}folder0 (1)`]: '2/4/0/0' });
  expect(await target.usage()).toContainEqual({ owner: admin.id, used: `${prefix}file0.0`.length, agrees: true });
  await expectVerified(target, archive);
});
