import { beforeAll, describe, expect, test } from 'vitest';
import type { ReportItem } from '#archive';
import { archiveEntries, exportSample, SCHEMA_VERSIONS, sampleSource } from '../support/index.js';

describe.each(SCHEMA_VERSIONS)("the archive's report in %s", (version) => {
  let items: ReportItem[];
  beforeAll(async () => {
    const entries = await archiveEntries(await exportSample(await sampleSource({ version })));
    items = JSON.parse(String(entries['report.json'])).items;
  });
  const counts = (code, outcome = 'left-behind') =>
    Object.fromEntries(
      items
        .filter((item) => item.code === code && item.outcome === outcome)
        .map(({ subject, count }) => [subject, count]),
    );

  test('counts what the user made in public folders and in those of others', () => {
    expect(counts('foreign-folder')).toEqual({ oxfolder_tree: 5 });
    expect(counts('item-in-foreign-folder')).toEqual({ prg_contacts: 1, calendar_event: 1, task: 2, infostore: 2 });
    expect(counts('meeting-in-public-calendar')).toEqual({ calendar_event: 1 });
    expect(counts('reminder-of-foreign-task')).toEqual({ reminder: 1 });
  });

  test('counts her alarms on a public event and on the birthday of a colleague', () => {
    expect(counts('alarm-of-foreign-event')).toMatchObject({ calendar_alarm: 2 });
  });

  test('counts the contacts that a colleague marked private, without naming them', () => {
    expect(counts('private-contact-of-colleague')).toEqual({ prg_contacts: 2 });
    expect(JSON.stringify(items)).not.toContain('Secret');
  });

  test('counts shares with users, groups and guests, and those that she received', () => {
    // The third folder is the one that Carla made, and owns.
    expect(counts('share-with-user')).toEqual({ oxfolder_permissions: 3, object_permission: 1 });
    expect(counts('share-with-group')).toEqual({ oxfolder_permissions: 2 });
    expect(counts('share-with-guest')).toEqual({ oxfolder_permissions: 1 });
    expect(counts('share-received')).toEqual({ oxfolder_permissions: 4, object_permission: 1 });
  });

  test('counts a share link once, warns that it outlives the user, and keeps its token out', () => {
    expect(items.filter(({ code }) => code === 'share-link')).toMatchObject([
      { count: 1, message: expect.stringMatching(/goes on serving/) },
    ]);
    expect(JSON.stringify(items)).not.toContain('token-');
  });

  test('names memberships of groups other than the default group', () => {
    expect(items.filter(({ code }) => code === 'group-membership')).toMatchObject([
      { outcome: 'left-behind', count: 1, examples: [expect.stringContaining('Sales')] },
    ]);
  });

  test('counts rows in tables that no kind covers, but no tombstones or caches', () => {
    expect(counts('table-not-covered')).toMatchObject({
      principalUseCount: 1,
      ...(version === '8.19' && { app_passwords: 1, deputy: 1, compositionSpace: 1, scheduledMail: 1 }),
    });
    expect(items.filter(({ subject }) => /tombstone|jsonCache/.test(subject))).toEqual([]);
  });

  test.each(['ui-settings', 'signatures', 'external-accounts'])('names the flag that would carry %s', (kind) => {
    expect(items).toContainEqual(expect.objectContaining({ outcome: 'left-behind', flag: `--include ${kind}` }));
  });

  test('counts what is orphaned or missing in the source', () => {
    expect(counts('orphan-folder')).toEqual({ oxfolder_tree: 1 });
    expect(counts('file-missing')).toEqual({ prg_contacts: 1 });
  });

  test('counts colleagues who became external, and the groups and rooms that were dropped', () => {
    expect(counts('attendee-made-external', 'converted')).toEqual({ calendar_attendee: 5 });
    // In 7.10.6 Bob also acts for the organizer of one event.
    expect(counts('organizer-made-external', 'converted')).toEqual({
      'calendar_event.organizer': version === '7.10.6' ? 3 : 2,
    });
    expect(counts('participant-made-external', 'converted')).toEqual({ task_participant: 2 });
    expect(counts('list-member-one-off', 'converted')).toEqual({ prg_dlist: 3 });
    expect(counts('group-attendee')).toEqual({ calendar_attendee: 2 });
    expect(counts('resource-attendee')).toEqual({ calendar_attendee: 1 });
  });
});
