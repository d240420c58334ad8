import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  addAttachment,
  addDriveFile,
  cliJson,
  emptyInstallation,
  exportSample,
  type Installation,
  importSample,
  moveUser,
  runCli,
  SCHEMA_VERSIONS,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  tempPath,
  USER,
} from '../support/index.js';

const STORE_COLUMNS = 'SELECT filestore_id, filestore_owner, filestore_name, quota_max FROM user WHERE id = @user';
const NEW_LOCATIONS =
  'SELECT file_store_location FROM infostore_document WHERE infostore_id > 10000 AND version_number > 0';

describe.each(SCHEMA_VERSIONS)('in %s', (version) => {
  let source: Installation;
  beforeAll(async () => {
    source = await sampleSource({ version });
    const context = source.context(SOURCE_CONTEXT);
    const petra = context.user('petra');
    await addAttachment(context, {
      module: 7,
      attached: petra.contactId,
      created_by: petra.id,
      filename: 'cv.txt',
      content: 'CV\n',
    });
  });
  const moved = async (user, ...flags) =>
    importSample(await sampleTarget({ version }), await exportSample(source, user, flags));

  async function refusal(...user) {
    const output = tempPath('user.zip');
    const { code, stderr } = await runCli(['export', '--context', SOURCE_CONTEXT, ...user, '--output', output], {
      on: source,
    });
    expect([code, existsSync(output)]).toEqual([4, false]);
    return stderr;
  }

  test('the login 007 stays 007', async () => {
    const { target } = await moved('007');
    expect(await target.values('SELECT uid FROM login2user WHERE id = @user')).toEqual([['007']]);
  });

  test('a disabled user stays disabled', async () => {
    const { target } = await moved('dora');
    expect(await target.values('SELECT mail, mailEnabled FROM user WHERE id = @user')).toEqual([
      ['dora@source.example', 0],
    ]);
  });

  test("a personal filestore gets its own new directory, with the user's Drive files alone", async () => {
    const target = await sampleTarget({ version });
    // What a failed copy with OX's own tool leaves behind.
    await target.insert('filestore_usage', { cid: 42, user: 9101, used: 999 });
    const copy = await importSample(target, await exportSample(source, 'petra'));

    expect(await target.values(STORE_COLUMNS)).toEqual([
      [5, expect.toBeOneOf([0, 9101]), '42_ctx_9101_user_store', 10485760],
    ]);
    expect(await target.values('SELECT cid, filestore_id FROM configdb.filestore2user WHERE user = @user')).toEqual([
      [42, 5],
    ]);
    expect(await target.values('SELECT used FROM filestore_usage WHERE user = @user')).toEqual([[15]]);
    const contents = (await target.values(NEW_LOCATIONS)).map(([location]) =>
      readFileSync(join(target.filestore, '42_ctx_9101_user_store', location), 'utf8'),
    );
    expect(contents).toEqual(['Notes of petra\n']);
    const [[attachment]] = await target.values('SELECT file_id FROM prg_attachment WHERE id > 9900');
    expect(String(copy.read(attachment))).toBe('CV\n');
  });

  test("a user in another's filestore is refused, unless asked for: the copy then uses the context's", async () => {
    expect(await refusal('--user', 'frank')).toMatch(/filestore.*--allow-foreign-filestore/s);

    const { target, read } = await moved('frank', '--allow-foreign-filestore');
    expect(await target.values(STORE_COLUMNS)).toEqual([[0, 0, null, -1]]);
    expect((await target.values(NEW_LOCATIONS)).map(([location]) => String(read(location)))).toEqual([
      'Notes of frank\n',
    ]);
  });

  test('a user with unified quota is refused, unless asked for: the copy then has ordinary quota', async () => {
    expect(await refusal('--user', 'uma')).toMatch(/unified quota.*--allow-unified-quota/is);

    const { target } = await moved('uma', '--allow-unified-quota');
    expect(await target.values(STORE_COLUMNS)).toEqual([
      [5, expect.toBeOneOf([0, 9101]), '42_ctx_9101_user_store', 1048576],
    ]);
    expect(
      await target.values(
        "SELECT name FROM user_attribute WHERE id = @user AND name LIKE '%unifiedquota%' AND value <> 'false'",
      ),
    ).toEqual([]);
  });

  test.each([USER.guest, USER.link])('the guest %i is refused', async (id) => {
    expect(await refusal('--user-id', id)).toMatch(/guest/);
  });

  test('the context admin becomes an ordinary user, without the system folders', async () => {
    const target = await sampleTarget({ version });
    await target.sql(
      "UPDATE login2user SET uid = 'root' WHERE id = 2; UPDATE prg_contacts SET field01 = 'Root' WHERE userid = 2",
    );
    await importSample(target, await exportSample(source, 'oxadmin'));
    expect(await target.values('SELECT user FROM user_setting_admin')).toEqual([[2]]);
    expect(await target.values('SELECT COUNT(*), MIN(fuid) FROM oxfolder_tree WHERE created_from = @user')).toEqual([
      [10, 9301],
    ]);
  });

  test('a new context, which has handed out no IDs yet, takes a user and grants her the global address book', async () => {
    const target = await emptyInstallation({ version });
    await target.addContext({ id: 42, addressBookMode: 'individual' });
    await importSample(target, await exportSample(source));
    expect(
      await target.values(
        'SELECT permission_id, fp, orp, admin_flag FROM oxfolder_permissions WHERE fuid = 6 ORDER BY 1',
      ),
    ).toEqual([
      [2, 2, 4, 1],
      [3, 2, 4, 0],
    ]);
    expect(await target.values('SELECT type, id FROM sequenceIds')).toEqual([['com.openexchange.oauth.account', 2]]);
    // Twelve events, and two series without a master.
    expect(await target.values('SELECT id FROM calendar_event_sequence WHERE account = 0')).toEqual([[14]]);
  });
});

test('a context can be named by its name, a user by her ID, and an installation by its configdb', async () => {
  const [source, target] = [await sampleSource(), await sampleTarget()];
  const archive = tempPath('user.zip');
  await cliJson([
    'export',
    '--configdb',
    source.configdbUrl,
    '--context',
    'source.example',
    '--user-id',
    USER.anna,
    '--output',
    archive,
  ]);
  await cliJson(['import', archive, '--ox-config', target.oxConfig, '--context', 'target.example']);
  expect(await target.values('SELECT cid, mail FROM user WHERE id = 9101')).toEqual([[42, 'anna@source.example']]);
});

test("the user joins the target's lowest group, and gets the target's Unix IDs", async () => {
  const { target } = await moveUser({
    version: '7.10.6',
    user: 'dora',
    prepare: (_, target) =>
      target.sql(
        'DELETE FROM groups_member WHERE id = 1; DELETE FROM `groups` WHERE id = 1; UPDATE `groups` SET gidNumber = 600; UPDATE sequence_uid_number SET id = 500',
      ),
  });
  expect(await target.values('SELECT id FROM groups_member WHERE member = @user')).toEqual([[7112]]);
  expect(await target.values('SELECT uidNumber, gidNumber FROM user WHERE id = @user')).toEqual([[501, 600]]);
});

test('a task UID and a name of "My files" that are taken in the target are replaced', async () => {
  const { target } = await moveUser({
    prepare: (_, target) =>
      target.sql(
        "UPDATE task SET uid = 'task-taxes' WHERE id = 7601; UPDATE oxfolder_tree SET fname = 'ANNA EXAMPLE' WHERE fuid = 7314",
      ),
  });
  expect(await target.values("SELECT uid, filename FROM task WHERE id > 9700 AND title LIKE 'Steuer%'")).toEqual([
    [expect.stringMatching(/^[0-9a-f-]{36}$/), null],
  ]);
  expect(await target.values('SELECT fname FROM oxfolder_tree WHERE parent = 10 AND fuid > 9300')).toEqual([
    ['Anna Example (1)'],
  ]);
});

test('a file too large to be packed with others comes through', async () => {
  const large = Buffer.alloc(9 * 2 ** 20, 'usercopy\n');
  const { target, read } = await moveUser({
    user: 'dora',
    prepare: (source) =>
      addDriveFile(source.context(SOURCE_CONTEXT), source.context(SOURCE_CONTEXT).user('dora'), {
        name: 'large.txt',
        versions: [large],
      }),
  });
  const [[location]] = await target.values(`${NEW_LOCATIONS} AND filename = 'large.txt'`);
  expect(read(location).equals(large)).toBe(true);
});
