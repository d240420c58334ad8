import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { copyUser } from '#api';
import { runCli, tempPath } from '../support/index.js';
import { oxConfigWith } from '../support/ox-config.js';
import { addSmallUser, failureOf, type Site, type SmallWorld, smallWorld } from './site.js';

const AS_STORED = [
  '2024-07-01 12:00:00',
  '2024-12-01 13:00:00',
  '2024-07-01 02:00:00',
  '2024-06-30 09:00:00',
  '1990-07-01',
];
const IN_UTC = [
  '2024-07-01 10:00:00',
  '2024-12-01 12:00:00',
  '2024-07-01 00:00:00',
  '2024-06-30 07:00:00',
  '1990-07-01',
];

let world: SmallWorld;
let fromBerlin: string;
/** It does not name its zone, like each archive of version 0.1. */
let withoutZone: string;

const directoryIn = (zone: string) =>
  oxConfigWith(world.installation, { 'dbconnector.yaml': `com.mysql.jdbc:\n  serverTimezone: ${zone}\n` });
const inZone = (zone: string) => ({ installation: { oxConfig: directoryIn(zone) } });
const byUrl = () => ({ installation: { configdb: world.installation.configdbUrl } });
const codes = (items: readonly { code: string }[]) =>
  items.map(({ code }) => code).filter((code) => /^time/.test(code));

beforeAll(async () => {
  world = await smallWorld();
  const { context } = world.source;
  const { id: user, folders, contactId } = await addSmallUser(context, { login: 'berta' });
  const [start, end, taskStart, alarm, birthday] = AS_STORED;
  const id = 1;
  const zones = { startTimezone: 'Europe/Berlin', endTimezone: 'Europe/Berlin' };
  const event = { id, user, folder: String(folders.calendar), uid: 'lunch', summary: 'Lunch', createdBy: user };
  await context.insert('calendar_event', { ...event, ...zones, start, end });
  await world.installation.sql('UPDATE task SET start = ? WHERE cid = 1 AND created_from = ?', [taskStart, user]);
  await world.installation.sql('UPDATE prg_contacts SET timestampfield01 = ? WHERE intfield01 = ?', [
    birthday,
    contactId,
  ]);
  const reminder = { object_id: 1, userid: user, module: 4, target_id: '3', folder: String(folders.tasks), alarm };
  await context.insert('reminder', reminder);
  fromBerlin = await world.source.export('berta', inZone('Europe/Berlin'));
  withoutZone = await world.source.export('berta', byUrl());
});

async function timesIn({ installation, id }: Site) {
  const query = `SELECT CONCAT(e.start), CONCAT(e.end), CONCAT(t.start), CONCAT(r.alarm), CONCAT(c.timestampfield01)
    FROM calendar_event e JOIN task t USING (cid) JOIN reminder r USING (cid) JOIN prg_contacts c USING (cid)
    WHERE cid = ? AND c.userid = 3`;
  return (await installation.values(query, [id]))[0];
}

describe("times that OX stored in Berlin's zone", () => {
  test('arrive in a UTC target at the same moments, and verify demands that', async () => {
    const target = await world.newTarget();
    expect(codes((await target.import(fromBerlin)).changes)).toEqual(['times-converted']);
    expect(await timesIn(target)).toEqual(IN_UTC);
    expect(await target.differences(fromBerlin, 'berta')).toEqual([]);
    expect(await target.differences(fromBerlin, 'berta', inZone('Europe/Berlin'))).toContainEqual(
      expect.stringContaining('has start 2024-07-01 10:00:00, but should have 2024-07-01 12:00:00'),
    );
    expect(await world.source.differences(fromBerlin, 'berta', inZone('Europe/Berlin'))).toEqual([]);
  });

  test('stay as they are in a target with the same zone', async () => {
    const target = await world.newTarget();
    expect(codes((await target.import(fromBerlin, inZone('Europe/Berlin'))).changes)).toEqual([]);
    expect(await timesIn(target)).toEqual(AS_STORED);
  });

  test('are copied into a fixed zone', async () => {
    const target = await world.newTarget();
    const route = { fromContext: 1, toContext: target.id, user: 'berta', stateDir: target.stateDir };
    const toInstallation = inZone('GMT-05:00').installation;
    expect((await copyUser({ ...route, ...inZone('Europe/Berlin'), toInstallation })).verification?.equal).toBe(true);
    expect((await timesIn(target))?.slice(0, 2)).toEqual(['2024-07-01 05:00:00', '2024-12-01 07:00:00']);
  });

  test('are extracted and listed at the right moment', async () => {
    const directory = tempPath('out');
    await runCli(['extract', fromBerlin, '--output', directory]);
    const calendars = readdirSync(directory, { recursive: true, encoding: 'utf8' }).filter((name) =>
      name.endsWith('.ics'),
    );
    const text = calendars.map((name) => readFileSync(join(directory, name), 'utf8')).join('');
    expect(text).toContain('DTSTART;TZID=Europe/Berlin:20240701T120000');
    expect(text).toContain('TRIGGER;VALUE=DATE-TIME:20240630T070000Z');
    expect((await runCli(['inspect', fromBerlin, '--list', 'calendar'])).stdout).toContain('2024-07-01 10:00');
  });

  test('are refused by a target whose zone is not known', async () => {
    const error = await failureOf((await world.newTarget()).import(fromBerlin, byUrl()));
    expect(error).toMatchObject({ code: 'time-zone-unknown', message: expect.stringContaining('--ox-config') });
  });
});

test("SERVER means the database server's zone", async () => {
  const [[zone]] = await world.installation.values('SELECT @@system_time_zone');
  const target = await world.newTarget();
  const { changes } = await target.import(fromBerlin, inZone('SERVER'));
  if (zone === 'UTC') expect(await timesIn(target)).toEqual(IN_UTC);
  expect(changes.flatMap(({ examples }) => examples).join()).not.toContain('SERVER');
});

describe('the times of an archive that does not name its zone', () => {
  test('stay as they are, with a warning where the target has another zone than UTC', async () => {
    const [utc, berlin] = [await world.newTarget(), await world.newTarget()];
    expect(codes((await utc.import(withoutZone)).changes)).toEqual([]);
    expect(codes((await berlin.import(withoutZone, inZone('Europe/Berlin'))).changes)).toEqual(['time-zone-in-doubt']);
    expect([await timesIn(utc), await timesIn(berlin)]).toEqual([AS_STORED, AS_STORED]);
    const { equal, warnings } = await berlin.verify(withoutZone, 'berta', inZone('Europe/Berlin'));
    expect([equal, codes(warnings)]).toEqual([true, ['time-zone-in-doubt']]);
  });

  test("are converted once the source's configuration is named", async () => {
    const target = await world.newTarget();
    const source = { sourceOxConfig: directoryIn('Europe/Berlin') };
    await target.import(withoutZone, source);
    expect(await timesIn(target)).toEqual(IN_UTC);
    expect(await target.differences(withoutZone, 'berta', source)).toEqual([]);
  });
});

test("a zone in the database's URL does not count, as in OX, but without OX's files it is a reason for doubt", async () => {
  const target = await world.newTarget();
  await target.during(
    "UPDATE configdb.db_pool SET url = CONCAT(url, '/?serverTimezone=Asia/Tokyo')",
    "UPDATE configdb.db_pool SET url = SUBSTRING_INDEX(url, '/?', 1)",
  );
  expect(codes((await target.import(withoutZone, { ...byUrl(), dryRun: true })).changes)).toEqual([
    'time-zone-in-doubt',
  ]);
  await target.import(fromBerlin);
  expect(await timesIn(target)).toEqual(IN_UTC);
});
