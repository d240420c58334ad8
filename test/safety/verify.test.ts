import { rmSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { addDriveFile, runCli } from '../support/index.js';
import { addSmallUser, Site, type SmallWorld, smallWorld } from './site.js';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

/** Runs SQL that knows the site's context as `@cid`. */
const change = ({ installation, id }: Site, statement: string) => installation.sql(`SET @cid = ${id}; ${statement}`);

describe('verify of a copy names', () => {
  test.each([
    [
      'a changed field',
      "UPDATE task SET title = 'Pack ' WHERE cid = @cid",
      ['tasks: task 1 "Pack" in folder "Tasks" has title "Pack ", but should have "Pack"'],
    ],
    [
      'empty text for NULL',
      "UPDATE task SET description = '' WHERE cid = @cid",
      ['tasks: task 1 "Pack" in folder "Tasks" has description "", but should have NULL'],
    ],
    [
      'a changed password, without showing it',
      "UPDATE user SET userPassword = 'other' WHERE cid = @cid AND id = 3",
      ['user: account 3 differs in userPassword'],
    ],
    [
      'an author whom an export would replace',
      'UPDATE task SET changed_from = 2 WHERE cid = @cid',
      ['tasks: task 1 "Pack" in folder "Tasks" has changed_from 2, but should have 3'],
    ],
    [
      'a share that an export would leave behind',
      `INSERT INTO oxfolder_permissions (cid, fuid, permission_id, fp, orp, owp, odp, admin_flag, group_flag, \`system\`)
       SELECT cid, folder, 0, 2, 4, 0, 0, 0, 1, 0 FROM task_folder WHERE cid = @cid`,
      [expect.stringMatching(/^folders: permission \d+\/0\/0 of folder \d+ "Tasks".* is not in the archive$/)],
    ],
    [
      'a share of a single file',
      `INSERT INTO object_permission (cid, permission_id, module, folder_id, object_id, created_by, shared_by, bits, last_modified, group_flag)
 SELECT cid, 0, 8, folder_id, id, 3, 3, 4, 0, 1 FROM infostore WHERE cid = @cid AND id = 1`,
      ['drive: file 1 is shared with group 0'],
    ],
    [
      'the last item of its sort, whose ID cannot be known',
      'DELETE FROM prg_attachment WHERE cid = @cid',
      ['attachments: attachment ? "list.txt" of task 1 "Pack" in folder "Tasks" is missing'],
    ],
    [
      'a deleted file, and not those after it',
      'DELETE FROM infostore_document WHERE cid = @cid AND infostore_id = 1; DELETE FROM infostore WHERE cid = @cid AND id = 1',
      Array(4).fill(expect.stringMatching(/^drive: (version .* of )?file 1 .*is missing$/)),
    ],
    [
      'the default group',
      'DELETE FROM groups_member WHERE cid = @cid AND member = 3',
      ['user: the user is not in the default group 1 "Standard group"'],
    ],
    [
      'a store that does not exist',
      'UPDATE user SET filestore_id = 99 WHERE cid = @cid AND id = 3',
      [
        'user: account 3 has filestore_id 99, but should have 0',
        ...Array(3).fill(expect.stringContaining('no usable filestore')),
      ],
    ],
    [
      'a location that leads out of the store',
      "UPDATE prg_attachment SET file_id = '../x' WHERE cid = @cid",
      [expect.stringMatching(/"list.txt" .* has other content \(file_id\): it is missing \(\.\.\/x in /)],
    ],
  ])('%s', async (_, statement, messages) => {
    const target = await world.newTarget();
    await target.import(world.archives.connie);
    await change(target, statement);
    expect(await target.differences(world.archives.connie, 'connie')).toEqual(messages);
  });

  test('each file that is gone, and exits with 5', async () => {
    const target = await world.newTarget();
    await target.import(world.archives.percy);
    rmSync(target.context.store.directory, { recursive: true });
    const args = ['verify', world.archives.percy, '--context', target.id, '--user', 'percy'];
    const { code, stdout } = await runCli(args, target.cli);
    expect(stdout).toContain('attachment 1 "list.txt" of task 1 "Pack" in folder "Tasks" has other content');
    expect(code).toBe(5);
  });
});

test('verify against the source shows what the user has changed since the export', async () => {
  const { source } = world;
  const user = await addSmallUser(source.context, { login: 'busy' });
  // Export credits this to the user, and so must verify.
  await change(source, `UPDATE task SET changed_from = 2 WHERE cid = @cid AND created_from = ${user.id}`);
  const archive = await source.export('busy');
  expect(await source.verify(archive, 'busy')).toMatchObject({ equal: true, comparedAs: 'source' });

  await change(source, `UPDATE task SET progress = 50 WHERE cid = @cid AND created_from = ${user.id}`);
  await change(source, `DELETE FROM prg_attachment WHERE cid = @cid AND created_by = ${user.id}`);
  await addDriveFile(source.context, user, { name: 'new.txt', versions: [] });
  expect(await source.differences(archive, 'busy')).toEqual([
    'attachments: attachment 3 "list.txt" of task 3 "Pack" in folder "Tasks" is missing',
    'tasks: task 3 "Pack" in folder "Tasks" has progress 50, but should have NULL',
    'tasks: task 3 "Pack" in folder "Tasks" has number_of_attachments 0, but should have 1',
    'drive: file 7 in folder "Busy Example" is not in the archive',
    'drive: version 7/0 of file 7 in folder "Busy Example" is not in the archive',
  ]);
});

test('a user with the very same IDs in another installation is verified as a copy, row by row as stored', async () => {
  const other = await smallWorld();
  const [source, target] = [new Site(world.installation, 500), new Site(other.installation, 500)];
  for (const { installation, id } of [source, target]) await installation.addContext({ id });
  const { id } = await addSmallUser(source.context, { login: 'twin' });
  const archive = await source.export('twin');
  expect(await target.import(archive)).toMatchObject({ contextId: 500, userId: id });
  expect(await target.verify(archive, 'twin')).toMatchObject({ equal: true, comparedAs: 'copy' });

  await change(target, 'UPDATE task SET changed_from = 2 WHERE cid = @cid');
  expect(await target.differences(archive, 'twin')).toEqual([
    'tasks: task 1 "Pack" in folder "Tasks" has changed_from 2, but should have 3',
  ]);
});
