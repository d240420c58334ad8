import { RefusalError } from '#errors';
import { type ArchivedRows, exportOnce, importOnce, isFirstMember, type Kind } from '#model';
import { accounts } from './accounts.js';
import { alarms, triggers } from './alarms.js';
import { attendees } from './attendees.js';
import { reportDoubleBookings } from './double-bookings.js';
import { conferences, events } from './events.js';
import * as findings from './findings.js';
import { reportLeftBehind } from './left-behind.js';
import { oldStorageProblems } from './old-storage.js';
import { reportTakenUids } from './taken-uids.js';

export const calendar: Kind = {
  name: 'calendar',
  version: 1,
  carried: 'by-default',
  findings,
  tables: [accounts, events, attendees, conferences, alarms, triggers],
  admit: exportOnce(async ({ scope }) => {
    const [problem] = await oldStorageProblems(scope.context, 'the archive would hold no event');
    if (problem) throw new RefusalError(problem.code, problem.message);
  }),
  obstacles: async (target) =>
    isFirstMember(target) ? oldStorageProblems(target.context, 'it would show none of the imported events') : [],
  announce: importOnce(async (target, archived: ArchivedRows) => {
    await reportTakenUids(target, archived);
    await reportDoubleBookings(target, archived);
  }),
  reportLeftBehind: exportOnce(reportLeftBehind),
};
