import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { inspectArchive } from '#api';
import { cliJson, runCli, SOURCE_CONTEXT, sampleSource, tempPath } from '../support/index.js';
import { findIn } from './markers.js';

const PEOPLE = /\b(anna|bob|example|Projects|Standup|Sales)\b/;
const kept = (version) => fileURLToPath(new URL(`../../samples/archives/format-${version}.zip`, import.meta.url));

async function redacted(version) {
  const [archive, map] = [tempPath('ticket.zip'), tempPath('map.json')];
  await cliJson(['redact', kept(version), '-o', archive, '--map', map]);
  const cases = [];
  const { report } = await inspectArchive({ archive, onCases: (batch) => void cases.push(...batch) });
  return { archive, report, cases, map: readFileSync(map, 'utf8') };
}

test('a redacted case keeps its nouns, IDs, dates and rights, and has pseudonyms for the rest', async () => {
  const { archive, cases, map } = await redacted(2);
  const booking = cases.find(({ code }) => code === 'resource-attendee');
  expect(booking).toMatchObject({
    impact: 'redo',
    object: { noun: 'event', id: 7503, name: expect.stringMatching(/^\w{7}$/), date: '2024-06-03T07:00:00Z' },
    party: { noun: 'resource', id: 7113, address: expect.stringMatching(/^\w{4}@/) },
  });
  expect(map).toContain(booking.party.address);
  expect(cases.find(({ subject }) => subject === 'object_permission')).toMatchObject({
    object: { noun: 'file', path: [expect.any(String), expect.any(String), expect.any(String)] },
    rights: ['viewer', 'read'],
  });
  expect(await findIn(archive, PEOPLE)).toEqual([]);
});

test('an example of format 1 becomes a pseudonym as a whole, and its finding keeps its code and count', async () => {
  const { archive, report, map } = await redacted(1);
  const item = report.find(({ code }) => code === 'resource-attendee');
  expect(item).toMatchObject({ impact: 'redo', count: 1, message: expect.stringContaining('booking of a room') });
  expect(map).toContain('room@source.example in event 7503');
  expect(map).toContain(item.examples[0]);
  expect(await findIn(archive, PEOPLE)).toEqual([]);
  expect(report.filter(({ code }) => code === 'unknown')).toEqual([]);
});

test('what a redacted export shows and lists is redacted too', async () => {
  const [on, todo] = [await sampleSource(), tempPath('todo.csv')];
  const flags = ['--redact', '-o', tempPath('ticket.zip'), '--details', '--todo', todo];
  const { stdout } = await runCli(['export', '-c', SOURCE_CONTEXT, '-u', 'anna', ...flags], { on });
  for (const text of [stdout, readFileSync(todo, 'utf8')]) {
    expect(text).toMatch(/2024-06-03T07:00:00Z\W+\w{4}@/);
    expect(text).not.toMatch(PEOPLE);
  }
});
