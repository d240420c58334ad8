import { beforeAll, describe, expect, test } from 'vitest';
import { EVERY_BYTE, type Move, moveUser, PNG, SCHEMA_VERSIONS, snapshot, ZIP } from '../support/index.js';

describe.each(SCHEMA_VERSIONS)('files in %s', (version) => {
  let move: Move;
  beforeAll(async () => {
    move = await moveUser({ version });
  });
  const values = (query, parameters) => move.target.values(query, parameters);

  const REPORT = 'Résumé 📄.txt';
  const versions = async (name) =>
    move.target.sql('SELECT * FROM infostore_document WHERE infostore_id = ? ORDER BY version_number', [
      await move.id('file', name),
    ]);
  const content = async (name) => move.read((await versions(name)).at(-1).file_store_location);

  test('of "My files" and the trash arrive in their folders', async () => {
    const files = await values(`SELECT fname, title, version FROM infostore i
      LEFT JOIN infostore_document ON infostore_id = id AND version_number = version
      LEFT JOIN oxfolder_tree ON fuid = folder_id WHERE id > 10000 ORDER BY BINARY fname, title`);
    expect(files).toEqual([
      ['Anna Example', 'bytes.bin', 1],
      ['Anna Example', 'empty.txt', 1],
      ['Années passées', 'backup.zip', 1],
      ['Documents', 'A note', 0],
      ['Drafts', 'menu.txt', 1],
      ['From Carla', 'sketch.txt', 1],
      ['Pictures', 'harbour.png', 1],
      ['Projects', REPORT, 3],
      ['Trash', 'deleted.txt', 1],
    ]);
  });

  test('all belong to the new user, unlocked and unshared', async () => {
    expect(
      await values('SELECT DISTINCT created_by, changed_by, locked_until FROM infostore WHERE id > 10000'),
    ).toEqual([[9101, 9101, null]]);
    expect(
      await values('SELECT DISTINCT created_by, changed_by FROM infostore_document WHERE infostore_id > 10000'),
    ).toEqual([[9101, 9101]]);
    expect(await values('SELECT * FROM object_permission WHERE object_id > 10000 OR permission_id = @user')).toEqual(
      [],
    );
  });

  test('keep every version under its number', async () => {
    const found = (await versions(REPORT)).map((row) => [
      row.version_number,
      row.filename,
      row.file_size,
      row.file_store_location && String(move.read(row.file_store_location)),
    ]);
    expect(found).toEqual([
      [0, null, 0, null],
      [1, REPORT, 12, 'First draft\n'],
      [3, REPORT, 13, 'Second draft\n'],
      [4, REPORT, 16, 'Edited by Carla\n'],
    ]);
    expect((await versions(REPORT))[2]).toMatchObject({ file_version_comment: 'Better', meta: Buffer.from('{broken') });
  });

  test('come through when empty, a zip, or in the legacy layout', async () => {
    expect(await content('empty.txt')).toEqual(Buffer.alloc(0));
    expect(await content('backup.zip')).toEqual(ZIP);
    expect(await content('bytes.bin')).toEqual(EVERY_BYTE);
    expect((await versions('bytes.bin'))[1]).toMatchObject({ file_size: null, file_md5sum: null });
    expect(await versions('A note')).toMatchObject([{ version_number: 0, file_store_location: null }]);
  });

  test("are read from the store of their folder's owner", async () => {
    expect(String(await content('sketch.txt'))).toBe('In the store of carla\n');
  });

  test('keep their media data exactly, and have pending data extracted again', async () => {
    const [, photo] = await versions('harbour.png');
    expect(photo).toMatchObject({
      camera_aperture: 0.30000000000000004,
      camera_exposure_time: 1e-7,
      camera_focal_length: -1,
      media_meta: Buffer.from('{"lens":"fixed"}'),
      media_status: 'success@1',
    });
    expect(
      await values(
        'SELECT ST_AsText(geolocation) FROM infostore_document WHERE infostore_id > 10000 AND geolocation IS NOT NULL',
      ),
    ).toEqual([['POINT(-33.856784 151.215297)']]);
    expect((await versions('backup.zip'))[1].media_status).toBeNull();
  });

  test('keep their properties, and restore from the trash to the new "My files"', async () => {
    expect(await values('SELECT id, value, xml FROM infostore_property WHERE id > 10000')).toEqual([
      [await move.id('file', REPORT), '<final/>', 1],
    ]);
    expect(await values('SELECT id, origin FROM infostore WHERE id > 10000 AND origin IS NOT NULL')).toEqual([
      [await move.id('file', 'deleted.txt'), `${await move.id('folder', 'Anna Example')}`],
    ]);
  });

  test('attached to contacts, events and tasks arrive as uploads of the new user', async () => {
    const rows = await values(
      `SELECT filename, module, attached, created_by, rtf_flag, checksum, file_id FROM prg_attachment WHERE id > 9900 AND file_id <> '' ORDER BY 1`,
    );
    expect(rows.map((row) => [...row.slice(0, -1), move.read(row.at(-1))])).toEqual([
      [
        'agenda.txt',
        1,
        await move.id('event', 'Standup, later'),
        9101,
        null,
        'bf61ca31ca51ba2e30ff2cb3a45277e6',
        Buffer.from('Agenda by Bob\n'),
      ],
      [
        'card.png',
        7,
        await move.id('contact', 'Zoë Müller-Ñandú 🦦'),
        9101,
        null,
        '2cd8bde463f5d82aae0f0cec061d6b8f',
        PNG,
      ],
      ['receipts.csv', 4, await move.id('task', 'Steuererklärung 💶'), 9101, null, null, Buffer.alloc(0)],
      [
        'Überweisung.txt',
        1,
        await move.id('event', 'Zahnärztin 🦷'),
        9101,
        0,
        'b9919fedc9beaaa9b8d00363032b2d09',
        Buffer.from('Referral\n'),
      ],
    ]);
  });

  if (version === '8.19') {
    test('attached as links stay links', async () => {
      expect(await values(`SELECT attached, uri FROM prg_attachment WHERE id > 9900 AND file_id = ''`)).toEqual([
        [await move.id('event', 'Standup'), 'https://wiki.example.com/minutes'],
      ]);
    });
  }

  test("lie in the hashed layout of the context's store, and use its quota", async () => {
    const added = Object.keys((await snapshot(move.target)).files).filter((path) => !(path in move.targetBefore.files));
    expect(added).toEqual(
      Array(15).fill(expect.stringMatching(/^42_ctx_store\/hashed(\/[0-9a-f]{2}){3}\/[0-9a-f]{32}$/)),
    );
    const bytes = added.reduce((sum, path) => sum + move.read(path.replace('42_ctx_store/', '')).length, 0);
    const before = move.targetBefore.rows.filestore_usage.find(({ user }) => user === 0).used;
    expect(bytes).toBe(723);
    expect(await values('SELECT user, used FROM filestore_usage WHERE user IN (0, @user)')).toEqual([
      [0, before + 723],
    ]);
  });
});
