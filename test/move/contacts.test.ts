import { beforeAll, describe, expect, test } from 'vitest';
import { type Move, moveUser, PNG, SCHEMA_VERSIONS, VCARD } from '../support/index.js';

describe.each(SCHEMA_VERSIONS)('contacts in %s', (version) => {
  let move: Move;
  beforeAll(async () => {
    move = await moveUser({ version });
  });
  const values = (query, parameters) => move.target.values(query, parameters);

  const contact = async (name) =>
    (await move.target.sql('SELECT * FROM prg_contacts WHERE intfield01 = ?', [await move.id('contact', name)]))[0];
  const ZOE = 'Zoë Müller-Ñandú 🦦';

  test('of private address books arrive in their folders, except those that a colleague marked private', async () => {
    expect(
      await values(
        `SELECT fname, field01, userid, pflag FROM prg_contacts c LEFT JOIN oxfolder_tree ON fuid = fid WHERE intfield01 > 9200 ORDER BY 1, 2`,
      ),
    ).toEqual([
      ['Collected addresses', 'Newsletter', null, null],
      ['Contacts', 'Book circle', null, null],
      ['Contacts', 'Dr. Quiet', null, 1],
      ['Contacts', 'Lost Card', null, null],
      ['Contacts', ZOE, null, null],
      ['Rowing club', 'Coach Kim', null, null],
      ['system_ldap', 'Anna Example', 9101, null],
    ]);
  });

  test('all have the new user as their author', async () => {
    expect(
      await values('SELECT DISTINCT created_from, changed_from FROM prg_contacts WHERE intfield01 > 9200'),
    ).toEqual([[9101, 9101]]);
  });

  test('keep emoji, accents and control characters, and NULL apart from empty', async () => {
    expect(await contact(ZOE)).toMatchObject({
      field02: 'Müller-Ñandú',
      field04: '',
      field05: null,
      field17: 'Line one\r\nLine "two"\t\\ \' ? \u0000 \u2028 end ',
      yomiFirstName: 'ゾーイ',
      intfield05: 3,
      uid: 'contact-zoe',
      filename: 'zoe.vcf',
      creating_date: 1705309200000,
      changing_date: 1705309200000,
    });
  });

  test('keep zero dates, dates without a year, and the day in any time zone', async () => {
    expect(await contact(ZOE)).toMatchObject({ timestampfield01: '1604-02-29', timestampfield02: '0000-00-00' });
    expect(await contact('Dr. Quiet')).toMatchObject({ timestampfield01: '1970-01-01', timestampfield02: null });
  });

  test('keep their image and their original vCard', async () => {
    const zoe = await contact(ZOE);
    expect(
      await values(
        'SELECT intfield01, image1, mime_type, changing_date FROM prg_contacts_image WHERE intfield01 > 9200',
      ),
    ).toEqual([[zoe.intfield01, PNG, 'image/png', 1705309200000]]);
    expect(String(move.read(zoe.vCardId))).toBe(VCARD);
  });

  test('lose the name of a vCard that is missing in the source', async () => {
    expect((await contact('Lost Card')).vCardId).toBeNull();
  });

  test('count the images, attachments and members that they really have', async () => {
    expect(await contact(ZOE)).toMatchObject({ intfield04: 1, intfield08: 1 });
    expect((await contact('Lost Card')).intfield04).toBeOneOf([0, null]);
    expect(await contact('Book circle')).toMatchObject({ intfield02: 7, intfield07: 1 });
  });

  test('stay members of lists if they are copied, and become one-off addresses if not', async () => {
    const members = await values(
      'SELECT field01, field04, intfield02, intfield03, intfield04 FROM prg_dlist WHERE intfield01 = ? ORDER BY 1',
      [await move.id('contact', 'Book circle')],
    );
    expect(members).toEqual([
      ['Anna Example', 'anna@source.example', await move.id('contact', 'Anna Example'), 1, 6],
      ['Bob Example', 'bob@source.example', null, 0, null],
      [
        'Coach Kim',
        'kim@example.net',
        await move.id('contact', 'Coach Kim'),
        2,
        await move.id('folder', 'Rowing club'),
      ],
      ['Gone', 'not an address', null, 0, null],
      ['One Off', 'once@example.com', null, 0, null],
      ['Paper Ltd', 'paper@example.com', null, 0, null],
      ['Zoë', 'zoe@example.com', await move.id('contact', ZOE), 1, await move.id('folder', 'Contacts')],
    ]);
  });

  test('keep their use counts, which exist for nothing else', async () => {
    expect(await values('SELECT folder, object, value FROM object_use_count WHERE user = @user ORDER BY 1')).toEqual([
      [6, await move.id('contact', 'Anna Example'), 2],
      [await move.id('folder', 'Contacts'), await move.id('contact', ZOE), 12],
    ]);
    expect(await values('SELECT * FROM principalUseCount WHERE user = @user')).toEqual([]);
  });
});
