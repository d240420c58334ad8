import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { type CopyResult, copyUser, type FindingCase, validateArchive } from '#api';
import { decrypt, encryptCbc } from '#ox/secrets';
import { FILESTORE_ID, SERVER_ID } from '../../samples/builder/installation-access.js';
import { failureOf, Site } from '../safety/site.js';
import { emptyInstallation, type Installation, tempDirectory, tempPath } from '../support/index.js';
import { MADE_BY_OX, madeByOx } from '../support/made-by-ox.js';

const { ben, anna, carla, paul } = MADE_BY_OX.users;
const [SALES, ROOM] = [9, 10];
/** Events of the sample: Ben's series "Bens Runde" with Anna and Carla, and Anna's "Nur Raum". */
const [ROUND, ROOM_ONLY] = [11, 38];

let ox: Installation;
let source: Site;
let lastContext = 2;

/** A new context, in which no ID is what it was in the source. */
async function newTarget(): Promise<Copy> {
  const context = await ox.addContext({ id: ++lastContext });
  await context.nextId('principal', 100);
  return new Copy(ox, context.id);
}

const hex = (id: number, digits = 8) => id.toString(16).padStart(digits, '0');
const urn = (cid: number, id: number, type: number) =>
  `urn:uuid:${hex(cid)}-0000-${hex(id, 4)}-00fc-c0e11e00000${type}`;
/** The login, or the name of the group or resource, of the principal in a column. */
const nameIn = (column: string) => `COALESCE((SELECT uid FROM login2user WHERE cid = :cid AND id = ${column}),
  (SELECT identifier FROM \`groups\` WHERE cid = :cid AND id = ${column}),
  (SELECT identifier FROM resource WHERE cid = :cid AND id = ${column}))`;
const ownerOf = (folder: string) =>
  nameIn(`(SELECT created_from FROM oxfolder_tree WHERE cid = :cid AND fuid = ${folder})`);

class Copy extends Site {
  /** Each row as its values with spaces between them, sorted. */
  async lines(query: string, ...values: unknown[]): Promise<string[]> {
    const rows = await ox.values(query.replaceAll(':cid', String(this.id)), values);
    return rows.map((row) => row.map((value) => value ?? '-').join(' ')).sort();
  }

  async idOf(name: string): Promise<number> {
    const principals = ['login2user WHERE uid', '`groups` WHERE identifier', 'resource WHERE identifier'];
    const query = principals.map((from) => `SELECT id FROM ${from} = ? AND cid = :cid`).join(' UNION ');
    return Number(await this.lines(query, name, name, name));
  }

  /** Of the events with a title, apart from exceptions: the calendar user, the attendee, their folder's owner and their answer. */
  attendees(title: string) {
    return this.lines(
      `SELECT ${nameIn('e.user')}, COALESCE(${nameIn('a.entity')}, a.uri), ${ownerOf('a.folder')}, a.partStat
        FROM calendar_event e JOIN calendar_attendee a ON a.cid = e.cid AND a.event = e.id
        WHERE e.cid = :cid AND e.summary = ? AND e.recurrence IS NULL`,
      title,
    );
  }

  privileges() {
    return this.lines(`SELECT ${nameIn('entity')}, privilege FROM resource_permissions WHERE cid = :cid`);
  }
}

async function copyTeam(choices: object) {
  const [target, archive, cases] = [await newTarget(), tempPath('team.zip'), [] as FindingCase[]];
  const result: CopyResult = await copyUser({
    ...source.via(),
    fromContext: source.id,
    toContext: target.id,
    include: ['all'],
    stateDir: tempDirectory(),
    keepArchive: archive,
    onCases: (batch) => void cases.push(...batch),
    ...choices,
  });
  return { target, archive, result, cases, codes: result.report.map(({ code }) => code) };
}

type Moved = Awaited<ReturnType<typeof copyTeam>>;

async function expectVerified({ target, archive, result }: Moved) {
  expect(result.verification.differences).toEqual([]);
  expect(result.sourceVerification).toMatchObject({ differences: [], warnings: [] });
  expect(await target.differences(archive, '', { user: undefined })).toEqual([]);
  expect(await source.differences(archive, '', { user: undefined, side: 'source' })).toEqual([]);
}

const SETTINGS = {
  selectedFolders: ['cal://0/resource10', 'cal://0/resource77', 'cal://0/31'],
  folderview: { open: ['u:3', 'u:2', 'u:5'] },
};

beforeAll(async () => {
  ox = await madeByOx();
  // A new context gets the server and the filestore that the sample builder knows.
  await ox.insertConfig('server', { server_id: SERVER_ID, name: 'second' });
  await ox.addFilestore(FILESTORE_ID, `file:${ox.filestore}/`);
  source = new Site(ox, MADE_BY_OX.sourceContext);
  const room = { uri: 'mailto:room1@source.example', cuType: 'RESOURCE', partStat: 'ACCEPTED' };
  await ox.insert('calendar_attendee', { cid: 1, account: 0, event: ROUND, entity: ROOM, ...room });
  await ox.insert('calendar_conference', {
    cid: 1,
    account: 0,
    id: 3,
    event: ROUND,
    uri: 'tel:+1555',
    label: 'Dial in',
  });
  await ox.insert('calendar_alarm', { cid: 1, account: 0, id: 900, event: `${ROUND}`, user: carla, action: 'AUDIO' });
  const trigger = { account: 0, alarm: 900, eventId: `${ROUND}`, user: carla, folder: '51', action: 'AUDIO' };
  await ox.insert('calendar_alarm_trigger', { cid: 1, ...trigger });
  await ox.insert('reminder', { cid: 1, object_id: 900, target_id: '7', module: 4, userid: carla, folder: '53' });
  await ox.sql(
    "UPDATE prg_attachment SET attached = ?, created_by = ?, filename = 'minutes.txt' WHERE cid = 1 AND id = 2",
    [ROUND, ben],
  );
  await ox.sql("UPDATE prg_contacts SET pflag = 1 WHERE cid = 1 AND field01 = 'Von Ben'");
  await ox.sql(
    "REPLACE INTO jsonStorage (cid, user, serviceId, id, data) VALUES (1, ?, 'com.openexchange.jslob.config', 'io.ox/calendar', ?)",
    [anna, JSON.stringify(SETTINGS)],
  );
});

describe('all users and public folders', () => {
  let moved: Moved;
  let target: Copy;

  beforeAll(async () => {
    moved = await copyTeam({
      allUsers: true,
      publicFolders: ['all'],
      names: [{ user: 'ben', email: 'b@new.example' }],
    });
    target = moved.target;
  });

  test('are equal to the archive on both sides', () => expectVerified(moved));

  test('keep each meeting as one event, with the folder and the answer of each member', async () => {
    expect(await target.lines('SELECT COUNT(*) FROM calendar_event WHERE cid = :cid')).toEqual(['40']);
    expect(await target.attendees('Bens Runde')).toEqual([
      'ben anna anna ACCEPTED',
      'ben ben ben ACCEPTED',
      'ben carla carla NEEDS-ACTION',
      'ben room1 - ACCEPTED',
    ]);
    const round = "FROM calendar_event e WHERE e.cid = :cid AND summary = 'Bens Runde' AND e.id = e.series";
    expect(await target.lines(`SELECT organizer, exDate ${round}`)).toEqual([
      `${urn(target.id, await target.idOf('ben'), 1)} -`,
    ]);
    const alarms = `SELECT ${nameIn('t.user')}, ${ownerOf('t.folder')} FROM calendar_alarm_trigger t WHERE cid = :cid AND account = 0 AND eventId = (SELECT id ${round})`;
    expect(await target.lines(alarms)).toEqual(['anna anna', 'carla carla']);
  });

  test("name a renamed member by the new address in a teammate's events and lists", async () => {
    const id = await target.idOf('ben');
    expect(
      await target.lines('SELECT DISTINCT uri FROM calendar_attendee WHERE cid = :cid AND entity = ?', id),
    ).toEqual(['mailto:b@new.example']);
    const listed = `SELECT d.field04, ${nameIn('c.userid')} FROM prg_dlist d
      JOIN prg_contacts c ON c.cid = d.cid AND c.intfield01 = d.intfield02 AND c.fid = d.intfield04 WHERE d.cid = :cid`;
    expect(await target.lines(listed)).toEqual([
      'anna@source.example anna',
      'b@new.example ben',
      'empfang@firma.example -',
      'z@work.example -',
      'zoe@friends.example -',
    ]);
  });

  test('keep an invited group, and who came through it', async () => {
    const sales = urn(target.id, await target.idOf('sales'), 2);
    const query = `SELECT ${nameIn('entity')}, IF(cuType = 'GROUP', uri, member) FROM calendar_attendee
      WHERE cid = :cid AND event = (SELECT id FROM calendar_event WHERE cid = :cid AND summary = 'Vertrieb')`;
    expect(await target.lines(query)).toEqual([`anna ${sales}`, 'ben -', `sales ${sales}`]);
  });

  test('keep a meeting of a public calendar there', async () => {
    expect(await target.attendees('Im öffentlichen Kalender')).toEqual([
      '- anna - NEEDS-ACTION',
      '- ben - NEEDS-ACTION',
    ]);
    const folder =
      'SELECT fname FROM calendar_event e JOIN oxfolder_tree f ON f.cid = e.cid AND f.fuid = e.folder WHERE e.cid = :cid';
    expect(await target.lines(folder)).toEqual(['Öffentlich']);
  });

  test('keep a delegated task as one, with the folder, the answer and the reminder of each member', async () => {
    const task = "(SELECT id FROM task WHERE cid = :cid AND title = 'Von Ben delegiert')";
    expect(
      await target.lines(
        `SELECT ${nameIn('t.user')}, ${ownerOf('t.folder')} FROM task_folder t WHERE cid = :cid AND id = ${task}`,
      ),
    ).toEqual(['anna anna', 'ben ben', 'carla carla']);
    expect(
      await target.lines(
        `SELECT ${nameIn('p.user')}, accepted FROM task_participant p WHERE cid = :cid AND task = ${task}`,
      ),
    ).toEqual(['anna 1', 'carla 0']);
    expect(
      await target.lines(
        `SELECT ${nameIn('r.userid')}, ${ownerOf('r.folder')} FROM reminder r WHERE cid = :cid AND target_id = ${task}`,
      ),
    ).toEqual(['anna anna', 'carla carla']);
    expect(moved.codes).not.toContain('task-uid-replaced');
  });

  test("give a task for everybody to the members' group", async () => {
    const groups = `SELECT DISTINCT title, ${nameIn('p.group_id')} FROM task t JOIN task_participant p ON p.cid = t.cid AND p.task = t.id
      WHERE t.cid = :cid AND group_id IS NOT NULL`;
    expect(await target.lines(groups)).toEqual(['An Gruppe sales', 'An alle Moved team']);
  });

  test("keep who made what in a teammate's folder, a private contact too", async () => {
    const contact = `SELECT ${nameIn('c.created_from')}, ${ownerOf('c.fid')}, pflag FROM prg_contacts c WHERE cid = :cid AND field01 = 'Von Ben'`;
    expect(await target.lines(contact)).toEqual(['ben anna 1']);
    const uploaders = `SELECT ${nameIn('a.created_by')} FROM prg_attachment a WHERE cid = :cid AND module = 4`;
    expect(await target.lines(uploaders)).toEqual(['anna', 'ben', 'paul']);
  });

  test('alone may book the room that everybody could', async () => {
    expect(await target.privileges()).toEqual(['Moved team BOOK_DIRECTLY']);
    await ox.sql('UPDATE resource_permissions SET entity = 0 WHERE cid = ?', [target.id]);
    expect(await target.differences(moved.archive, '', { user: undefined })).toEqual([
      expect.stringContaining('who may book'),
    ]);
  });

  test('keep settings and counts that name a teammate, a group or the room', async () => {
    const [data = ''] = await target.lines(
      "SELECT CAST(data AS CHAR) FROM jsonStorage WHERE cid = :cid AND id = 'io.ox/calendar' AND user = ?",
      await target.idOf('anna'),
    );
    const bens = await target.lines(
      'SELECT fuid FROM oxfolder_tree WHERE cid = :cid AND module = 2 AND default_flag AND created_from = ?',
      await target.idOf('ben'),
    );
    expect(JSON.parse(data)).toEqual({
      selectedFolders: [`cal://0/resource${await target.idOf('room1')}`, `cal://0/${bens}`],
      folderview: { open: [`u:${await target.idOf('ben')}`, `u:${await target.idOf('carla')}`] },
    });
    const counts = `SELECT ${nameIn('c.user')}, ${nameIn('c.principal')}, value FROM principalUseCount c WHERE cid = :cid`;
    expect(await target.lines(counts)).toEqual(['anna room1 3', 'anna sales 4', 'ben sales 1']);
  });

  test('lose no item', () => {
    expect(
      moved.result.report.filter(({ impact }) => impact === 'lost').map(({ code, examples }) => [code, examples]),
    ).toEqual([]);
    expect(moved.codes).not.toContain('resource-attendee');
  });
});

describe('a team without the organizer', () => {
  let moved: Moved;
  let target: Copy;

  beforeAll(async () => {
    moved = await copyTeam({
      user: ['carla', 'anna'],
      publicFolders: ['all'],
      domains: ['source.example=new.example'],
    });
    target = moved.target;
  });

  test('is equal to the archive on both sides', () => expectVerified(moved));

  test('has one event for each member, with the others external and the room booked once', async () => {
    expect(await target.attendees('Bens Runde')).toEqual([
      'anna anna anna ACCEPTED',
      'anna mailto:ben@source.example - ACCEPTED',
      'anna mailto:carla@new.example - NEEDS-ACTION',
      'anna room1 - ACCEPTED',
      'carla carla carla NEEDS-ACTION',
      'carla mailto:anna@new.example - ACCEPTED',
      'carla mailto:ben@source.example - ACCEPTED',
      'carla mailto:room1@source.example - ACCEPTED',
    ]);
  });

  test('gives each their own series, without the occurrences that they were removed from', async () => {
    const series = (title: string) =>
      target.lines(
        `SELECT ${nameIn('e.user')}, COUNT(*), SUM(e.id = series), MAX(exDate) FROM calendar_event e
          WHERE cid = :cid AND summary = ? GROUP BY series, e.user`,
        title,
      );
    expect(await series('Bens Runde')).toEqual([expect.stringMatching(/^anna 3 1 \S*20310211T\d+Z?$/), 'carla 4 1 -']);
    expect(await series('Nur einmal dabei')).toEqual(['anna 1 0 -', 'carla 2 1 -']);
    expect(
      await target.lines(
        "SELECT COUNT(DISTINCT series), COUNT(DISTINCT uid) FROM calendar_event WHERE cid = :cid AND summary = 'Nur einmal dabei'",
      ),
    ).toEqual(['2 1']);
  });

  test('gives each their own conference, attachment and alarm', async () => {
    const parts = `SELECT ${nameIn('e.user')}, c.label, a.filename, ${nameIn('a.created_by')}, ${nameIn('l.user')}, ${ownerOf('t.folder')}
      FROM calendar_event e JOIN calendar_conference c ON c.cid = e.cid AND c.event = e.id
      JOIN prg_attachment a ON a.cid = e.cid AND a.module = 1 AND a.attached = e.id
      JOIN calendar_alarm l ON l.cid = e.cid AND l.account = 0 AND l.event = e.id
      JOIN calendar_alarm_trigger t ON t.cid = e.cid AND t.account = 0 AND t.alarm = l.id AND t.eventId = e.id WHERE e.cid = :cid`;
    expect(await target.lines(parts)).toEqual([
      'anna Dial in minutes.txt anna anna anna',
      'carla Dial in minutes.txt carla carla carla',
    ]);
    expect(
      await target.lines(
        "SELECT COUNT(DISTINCT file_id) FROM prg_attachment WHERE cid = :cid AND filename = 'minutes.txt'",
      ),
    ).toEqual(['2']);
    expect(await target.usage()).toEqual([expect.objectContaining({ agrees: true })]);
  });

  test("still shares a member's meeting, and a task of the one who stays", async () => {
    expect(await target.attendees('Carlas Termin')).toEqual([
      'carla anna anna NEEDS-ACTION',
      'carla carla carla ACCEPTED',
    ]);
    const places = `SELECT ${nameIn('t.created_from')}, ${nameIn('f.user')} FROM task t JOIN task_folder f ON f.cid = t.cid AND f.id = t.id
      WHERE t.cid = :cid AND title = 'Von Ben delegiert'`;
    expect(await target.lines(places)).toEqual(['anna anna', 'anna carla']);
  });

  test("credits his event in his public calendar to the target's admin, and to no member", async () => {
    const authors = `SELECT ${nameIn('e.createdBy')}, ${nameIn('e.modifiedBy')} FROM calendar_event e WHERE cid = :cid AND folder IS NOT NULL`;
    expect(await target.lines(authors)).toEqual(['oxadmin oxadmin']);
  });

  test('names the member who loses sight of his private contact', () => {
    expect(moved.cases.filter(({ code }) => code === 'private-contact-of-colleague')).toMatchObject([
      { login: 'anna' },
    ]);
  });
});

test('a copy that books no room opens nothing to everybody either', async () => {
  const { target } = await copyTeam({ user: ['anna', 'carla'], publicFolders: ['all'], exclude: ['calendar'] });
  const groups = `SELECT DISTINCT ${nameIn('permission_id')} FROM oxfolder_permissions WHERE cid = :cid AND fuid >= 20 AND group_flag`;
  expect(await target.lines(groups)).toEqual(['Moved team', 'sales']);
});

test("a stored password of a later member's account is under that member's new secret", async () => {
  const oxConfig = tempDirectory();
  cpSync(ox.oxConfig, oxConfig, { recursive: true });
  writeFileSync(
    join(oxConfig, 'secret.properties'),
    `com.openexchange.secret.secretSource="<user-id> + '@' + <context-id>"\n`,
  );
  const where = "WHERE cid = ? AND name = 'password'";
  const [[before] = []] = await ox.values(`SELECT value FROM genconf_attributes_strings ${where}`, [1]);
  const store = (value: unknown) => ox.sql(`UPDATE genconf_attributes_strings SET value = ? ${where}`, [value, 1]);
  await store(encryptCbc('dav-pass', `${anna}@1`));
  const { target } = await copyTeam({ user: ['carla', 'anna'], installation: { oxConfig } });
  await store(before);
  const [[copied] = []] = await ox.values(`SELECT value FROM genconf_attributes_strings ${where}`, [target.id]);
  const plain = await decrypt(String(copied), `${await target.idOf('anna')}@${target.id}`);
  expect(String(plain?.text)).toBe('dav-pass');
});

describe('a room', () => {
  const TEAM = { user: ['anna', 'carla'] };
  const [ASK, BOOK, DELEGATE] = ['ASK_TO_BOOK', 'BOOK_DIRECTLY', 'DELEGATE'];
  let open: string;

  beforeAll(async () => {
    open = await source.export('', TEAM);
  });

  async function exportRestricted(privileges: [number, string][]) {
    const rows = privileges.map(([entity, privilege]) => ({
      cid: 1,
      resource: ROOM,
      entity,
      group: Number([0, 1, SALES].includes(entity)),
      privilege,
    }));
    await ox.insert('resource_permissions', rows);
    const archive = await source.export('', TEAM);
    await ox.sql('DELETE FROM resource_permissions WHERE cid = 1');
    return archive;
  }

  async function targetWithRoom(names: object) {
    const target = await newTarget();
    const id = await target.context.nextId('principal');
    await target.context.insert('resource', {
      id,
      identifier: 'hall',
      displayName: 'Hall',
      mail: 'hall@target.example',
      ...names,
    });
    return { target, id };
  }

  test.each<[string, [number, string][], string[]]>([
    [
      'the rights of members and their groups',
      [
        [SALES, ASK],
        [carla, DELEGATE],
        [paul, BOOK],
      ],
      ['carla DELEGATE', 'sales ASK_TO_BOOK'],
    ],
    [
      'the admin for its last delegate',
      [
        [0, ASK],
        [1, ASK],
        [paul, DELEGATE],
      ],
      ['Moved team ASK_TO_BOOK', 'oxadmin DELEGATE'],
    ],
    ['the admin for its last privilege', [[paul, BOOK]], ['oxadmin BOOK_DIRECTLY']],
    ["the members' group for everybody", [[0, BOOK]], ['Moved team BOOK_DIRECTLY']],
  ])('gets %s', async (_name, privileges, expected) => {
    const [target, archive] = [await newTarget(), await exportRestricted(privileges)];
    await target.import(archive);
    expect(await target.privileges()).toEqual(expected);
    expect(await target.differences(archive, '', { user: undefined })).toEqual([]);
  });

  test('stays open with --keep-everyone', async () => {
    const target = await newTarget();
    await target.import(open, { keepEveryone: true });
    expect(await target.lines('SELECT identifier FROM resource WHERE cid = :cid')).toEqual(['room1']);
    expect(await target.privileges()).toEqual([]);
  });

  test('is in no archive of one user, or of a team without calendars', async () => {
    for (const choices of [
      { user: 'anna', publicFolders: ['all' as const] },
      { ...TEAM, exclude: ['calendar'] },
    ]) {
      const [target, archive] = [await newTarget(), await source.export('', choices)];
      await validateArchive({ archive });
      await target.import(archive);
      expect(await target.lines('SELECT identifier FROM resource WHERE cid = :cid')).toEqual([]);
    }
  });

  test.each([{ identifier: 'ROOM1' }, { mail: 'Room1@source.example' }])('clashes with %j', async (names) => {
    const { target } = await targetWithRoom(names);
    expect(await failureOf(target.import(open))).toMatchObject({
      code: 'resource-taken',
      message: expect.stringContaining('--merge-resources'),
    });
  });

  test("cannot have a user's address", async () => {
    const target = await newTarget();
    const names = [{ user: 'carla', email: 'room1@source.example' }];
    expect(await failureOf(target.import(open, { names, mergeResources: true }))).toMatchObject({
      code: 'resource-taken',
    });
  });

  test("that is merged keeps the target's privileges, and its double bookings are reported", async () => {
    const { target, id } = await targetWithRoom({ identifier: 'room1' });
    await target.context.insert('resource_permissions', { resource: id, entity: 2, group: 0, privilege: BOOK });
    // Far enough ahead to be still to come whenever this runs.
    const during = { rangeFrom: Date.UTC(2200, 0, 1, 9), rangeUntil: Date.UTC(2200, 0, 1, 11) };
    await ox.sql('UPDATE calendar_event SET ? WHERE cid = 1 AND id = ?', [during, ROOM_ONLY]);
    await target.context.insert('calendar_event', { account: 0, id: 1, startTimezone: 'UTC', transp: 1, ...during });
    await target.context.insert('calendar_attendee', {
      account: 0,
      event: 1,
      entity: id,
      cuType: 'RESOURCE',
      uri: 'mailto:hall@target.example',
    });
    const archive = await exportRestricted([[anna, BOOK]]);

    const cases: FindingCase[] = [];
    await target.import(archive, { mergeResources: true, onCases: (batch) => void cases.push(...batch) });
    expect(await target.lines('SELECT displayName FROM resource WHERE cid = :cid')).toEqual(['Hall']);
    expect(await target.privileges()).toEqual(['oxadmin BOOK_DIRECTLY']);
    const bookings = 'SELECT uri, COUNT(*) FROM calendar_attendee WHERE cid = :cid AND entity = ? GROUP BY uri';
    expect(await target.lines(bookings, id)).toEqual(['mailto:hall@target.example 1', `${urn(target.id, id, 3)} 4`]);
    expect(cases.filter(({ code }) => code === 'resource-booked-twice')).toMatchObject([
      { login: 'anna', object: { name: 'Nur Raum', date: '2200-01-01T09:00:00Z' }, party: { name: 'room1' } },
    ]);
    expect(await target.differences(archive, '', { user: undefined })).toEqual([]);
  });

  test('needs consent on 7.10.6, where everybody can book every room', async () => {
    const old = await emptyInstallation({ version: '7.10.6' });
    const target = new Site(old, (await old.addContext({ id: 1 })).id);
    const refusalsOf = async (archive: string, choices = {}) =>
      (await failureOf(target.import(archive, { ...choices, dryRun: true }))).problems
        .filter(({ message }) => message.includes('book'))
        .map(({ message }) => message);
    expect(await refusalsOf(open)).toEqual([expect.stringContaining('add --keep-everyone')]);
    const restricted = await exportRestricted([[anna, BOOK]]);
    expect(await refusalsOf(restricted, { keepEveryone: true })).toEqual([
      expect.stringContaining('--drop-table resource_permissions'),
    ]);
    expect(await refusalsOf(restricted, { dropTables: ['resource_permissions'] })).toEqual([]);
  });
});
