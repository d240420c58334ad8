import { beforeAll, expect, test } from 'vitest';
import { undoImport } from '#api';
import { failureOf, problemCodes, Site } from '../safety/site.js';
import { snapshot } from '../support/index.js';
import { madeByOx } from '../support/made-by-ox.js';

let source: Site;
let target: Site;
let archive: string;

const names = [{ user: 'ben', into: 'xenia' }];
const options = { names, mergeGroups: true, mergeResources: true };

beforeAll(async () => {
  const ox = await madeByOx();
  [source, target] = [new Site(ox, 1), new Site(ox, 2)];
  archive = await source.export('', { user: ['anna', 'ben', 'carla'], include: ['all'], publicFolders: ['all'] });
});

test('a member goes into a user whom OX has made, meets the others there, and is taken back with them', async () => {
  const { installation, stateDir } = target;
  const before = await snapshot(installation, { sequences: false });
  const { users = [] } = await target.import(archive, options);
  const [anna, xenia] = users.map(({ userId }) => userId);
  const meetings = (cid: number, one?: number, other?: number) =>
    installation.values(
      `SELECT e.summary, b.partStat, f.default_flag FROM calendar_event e
         JOIN calendar_attendee a ON a.cid = e.cid AND a.account = 0 AND a.event = e.id AND a.entity = ?
         JOIN calendar_attendee b ON b.cid = e.cid AND b.account = 0 AND b.event = e.id AND b.entity = ?
         JOIN oxfolder_tree f ON f.cid = e.cid AND f.fuid = b.folder
       WHERE e.cid = ? AND e.account = 0 AND e.user IN (a.entity, b.entity) ORDER BY 1, 2`,
      [one, other, cid],
    );
  expect(await meetings(1, 4, 3)).not.toEqual([]);
  expect(await meetings(2, anna, xenia)).toEqual(await meetings(1, 4, 3));
  expect(await target.differences(archive, 'xenia', { stateDir })).toEqual([]);

  await undoImport({ ...target.via(), context: 2, archive, stateDir });
  expect(await snapshot(installation, { sequences: false })).toEqual(before);
});

test('a meeting of several members that the existing user has already is an obstacle', async () => {
  await target.import(await source.export('ben'), { into: 'xenia' });
  const refusal = await failureOf(target.import(archive, options));
  expect(new Set(problemCodes(refusal))).toEqual(new Set(['shared-item-exists']));
  expect(refusal.message).toMatch(/joins "(anna|ben)", "(anna|ben|carla)".* and the target has it already/);
});
