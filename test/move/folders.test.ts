import { beforeAll, describe, expect, test } from 'vitest';
import { type Move, moveUser, SCHEMA_VERSIONS } from '../support/index.js';

describe.each(SCHEMA_VERSIONS)('folders in %s', (version) => {
  let move: Move;
  beforeAll(async () => {
    move = await moveUser({ version });
  });
  const values = (query, parameters) => move.target.values(query, parameters);

  const NEW_FOLDERS = 'oxfolder_tree f WHERE f.fuid > 9300';

  test('arrive as the same tree, whoever made them and in whatever order their IDs are', async () => {
    const tree = await values(`SELECT p.fname AS parent, f.fname, f.module, f.type, f.default_flag FROM oxfolder_tree f
      LEFT JOIN oxfolder_tree p ON p.cid = f.cid AND p.fuid = f.parent WHERE f.fuid > 9300 ORDER BY BINARY p.fname, BINARY f.fname`);
    expect(tree).toEqual([
      ['Anna Example', 'Documents', 8, 21, 1],
      ['Anna Example', 'Music', 8, 22, 1],
      ['Anna Example', 'Pictures', 8, 20, 1],
      ['Anna Example', 'Projects', 8, 2, 0],
      ['Anna Example', 'Videos', 8, 23, 1],
      ['Contacts', 'Collected addresses', 3, 1, 0],
      ['Documents', 'Templates', 8, 24, 1],
      ['Projects', 'Années passées', 8, 2, 0],
      ['Projects', 'From Carla', 8, 2, 0],
      ['Rowing club', 'Holidays 🏖️', 2, 1, 0],
      ['Rowing club', 'Juniors', 3, 1, 0],
      ['Trash', 'Drafts', 8, 16, 0],
      ['Trash', 'Old plans', 8, 16, 0],
      ['infostore', 'Trash', 8, 16, 1],
      ['private', 'Calendar', 2, 1, 1],
      ['private', 'Contacts', 3, 1, 1],
      ['private', 'Rowing club', 3, 1, 0],
      ['private', 'Tasks', 1, 1, 1],
      ['userstore', 'Anna Example', 8, 2, 1],
    ]);
  });

  test('all belong to the new user', async () => {
    expect(await values(`SELECT DISTINCT created_from, changed_from FROM ${NEW_FOLDERS}`)).toEqual([[9101, 9101]]);
  });

  test('each have one permission: the user as owner', async () => {
    const permissions =
      await values(`SELECT COUNT(*), COUNT(DISTINCT fuid), permission_id, fp, orp, owp, odp, admin_flag, group_flag, \`system\`, type, sharedParentFolder
      FROM oxfolder_permissions WHERE fuid > 9300 OR permission_id = @user GROUP BY 3, 4, 5, 6, 7, 8, 9, 10, 11, 12`);
    expect(permissions).toEqual([[19, 19, 9101, 128, 128, 128, 128, 1, 0, 0, 0, null]]);
  });

  test('have flags that match their new permissions and children', async () => {
    expect(await values(`SELECT DISTINCT module, permission_flag FROM ${NEW_FOLDERS} ORDER BY 1`)).toEqual([
      [1, 1],
      [2, 1],
      [3, 1],
      [8, 3],
    ]);
    expect((await values(`SELECT fname FROM ${NEW_FOLDERS} AND subfolder_flag = 1 ORDER BY 1`)).flat()).toEqual([
      'Anna Example',
      'Contacts',
      'Documents',
      'Projects',
      'Rowing club',
      'Trash',
    ]);
  });

  test('start with "My files" in Drive, since OX takes the first default folder for it', async () => {
    expect(
      await values(`SELECT fname FROM ${NEW_FOLDERS} AND module = 8 AND default_flag = 1 ORDER BY fuid LIMIT 1`),
    ).toEqual([['Anna Example']]);
  });

  test('in the trash restore to the new "My files", and never to a folder of a stranger', async () => {
    expect(
      await values(`SELECT fname, origin FROM ${NEW_FOLDERS} AND type = 16 AND default_flag = 0 ORDER BY 1`),
    ).toEqual([
      ['Drafts', `${await move.id('folder', 'Anna Example')}/Projects`],
      ['Old plans', null],
    ]);
  });

  test('keep their metadata, without the grants to deputies', async () => {
    const [holidays, projects] = (
      await values(`SELECT meta FROM ${NEW_FOLDERS} AND meta IS NOT NULL ORDER BY fname`)
    ).map(String);
    expect(projects).toBe('{"pinned": true}');
    expect(JSON.parse(holidays)).toEqual({ color: 'grün' });
    expect(holidays).toMatch(/^[ -~]+$/);
  });

  test("keep the user's own properties", async () => {
    expect(
      await values(
        'SELECT fuid, userid, name, value FROM oxfolder_user_property WHERE userid = @user OR fuid > 9300 ORDER BY 1',
      ),
    ).toEqual([
      [6, 9101, 'con/usedForSync', 'false'],
      [await move.id('folder', 'Holidays 🏖️'), 9101, 'cal/color', '#ff8800'],
    ]);
    expect(await values('SELECT id, name, namespace, value FROM oxfolder_property WHERE id > 9300')).toEqual([
      [await move.id('folder', 'Projects'), 'author', 'urn:example', 'Anna'],
    ]);
  });

  test('keep their places in virtual trees', async () => {
    const club = `${await move.id('folder', 'Rowing club')}`;
    expect(
      await values(
        'SELECT tree, folderId, parentId, name, modifiedBy, sortNum FROM virtualTree WHERE user = @user ORDER BY name',
      ),
    ).toEqual([
      [1, club, 'default0/INBOX', 'Club', 9101, 3],
      [
        1,
        `default${await move.id('mailAccount', 'Privat 📬')}/INBOX/Lists`,
        `${await move.id('folder', 'Contacts')}`,
        'Lists',
        null,
        null,
      ],
    ]);
    expect(await values('SELECT folderId, entity FROM virtualPermission WHERE user = @user')).toEqual([[club, 9101]]);
    expect(await values('SELECT folderId, subscribed FROM virtualSubscription WHERE user = @user')).toEqual([
      [club, 1],
    ]);
  });
});
