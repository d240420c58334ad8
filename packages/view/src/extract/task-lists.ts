import type { Row, Value } from '#archive';
import { mailto } from '#kinds';
import type { Attachments } from './attachments.js';
import { CalendarFiles } from './calendar-files.js';
import type { Extraction } from './extraction.js';
import { NO_START } from './findings.js';
import { Properties } from './properties.js';
import { clockText, fromMillis, fromSql, utcText } from './times.js';
import { UniqueUids } from './unique-uids.js';

const AREA = 'Tasks';

// Each list is indexed by OX's number.
const STATUS = [undefined, 'NEEDS-ACTION', 'IN-PROCESS', 'COMPLETED', 'NEEDS-ACTION', 'NEEDS-ACTION'];
const STATE_WITHOUT_STATUS: Readonly<Record<number, string>> = { 4: 'WAITING', 5: 'DEFERRED' };
const PRIORITY = [undefined, 9, 5, 1];
const ANSWER = ['NEEDS-ACTION', 'ACCEPTED', 'DECLINED', 'TENTATIVE'];
const FREQUENCY = [undefined, 'DAILY', 'WEEKLY', 'MONTHLY', 'YEARLY'];
/** By bit of `recurrence_days`. */
const WEEKDAYS = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA'];
const LAST_WEEK = 5;
const DONE = 3;

const OWN_COLUMNS = [
  'target_duration',
  'actual_duration',
  'target_costs',
  'actual_costs',
  'currency',
  'trip_meter',
  'billing',
  'companies',
  'color_label',
];

/** One iCalendar file for each task folder. A task is in that of each member who takes part. */
export async function extractTaskLists(extraction: Extraction, attachments: Attachments): Promise<void> {
  const { members } = extraction;
  const { source, createdAt } = extraction.archive.manifest;
  const places = await extraction.rowsBy('tasks', 'task_folder', 'id');
  const answers = await extraction.rowsBy('tasks', 'task_participant', 'task');
  const externals = await extraction.rowsBy('tasks', 'task_eparticipant', 'task');
  const reminders = await extraction.rowsBy('tasks', 'reminder', 'target_id');
  const files = new CalendarFiles(extraction, AREA);
  const uids = new UniqueUids(extraction, 'task');

  const add = async (task: Row, folder: Value | undefined, ownReminders: readonly Row[]) => {
    const entry = Properties.of('vtodo', extraction.report, AREA, {
      noun: 'task',
      id: task.id,
      name: task.title?.toString(),
    });
    uids.add(entry, task.uid, folder, task.id);
    entry.add('dtstamp', 'date-time', utcText(fromMillis(task.last_modified) ?? new Date(createdAt)));
    describeTask(entry, task);
    addTimes(entry, task);
    for (const answer of answers.get(task.id)) {
      const { accepted, description } = answer;
      const user = members.get(answer.user) ?? source;
      const parameters = {
        cn: user.displayName,
        partstat: ANSWER[Number(accepted)],
        'x-response-comment': description,
      };
      entry.add('attendee', 'cal-address', mailto(user.email), parameters);
    }
    for (const { mail, display_name } of externals.get(task.id)) {
      entry.add('attendee', 'cal-address', mailto(String(mail).toWellFormed()), { cn: display_name });
    }
    const { email, displayName } = members.get(task.created_from) ?? source;
    if (entry.has('attendee')) entry.add('organizer', 'cal-address', mailto(email), { cn: displayName });
    for (const reminder of ownReminders.filter(({ alarm }) => fromSql(alarm))) {
      const alarm = entry.child('valarm');
      alarm.text('action', 'DISPLAY');
      alarm.add('trigger', 'date-time', utcText(fromSql(reminder.alarm)));
      alarm.text('description', reminder.description || task.title || 'Reminder');
    }
    await attachments.attach(entry, 'task', task.id, task.title);
    files.of(folder).add(entry);
  };

  await extraction.each('tasks', 'task', async (task) => {
    const folders = [...new Set(places.take(task.id).map(({ folder }) => folder))];
    const all = reminders.take(task.id);
    const folderOf = (reminder: Row) => folders.find((folder) => folder === Number(reminder.folder)) ?? folders[0];
    for (const folder of folders.length > 0 ? folders : [undefined])
      await add(
        task,
        folder,
        all.filter((reminder) => folderOf(reminder) === folder),
      );
    extraction.counts.tasks++;
  });
  await files.write();
}

function describeTask(entry: Properties, task: Row): void {
  entry.add('created', 'date-time', utcText(fromSql(task.creating_date)));
  entry.add('last-modified', 'date-time', utcText(fromMillis(task.last_modified)));
  entry.text('summary', task.title);
  entry.text('description', task.description);
  entry.categories(task.categories);
  entry.text('class', task.private === 1 ? 'PRIVATE' : 'PUBLIC');
  entry.text('status', STATUS[Number(task.state)]);
  entry.text('x-ox-status', STATE_WITHOUT_STATUS[Number(task.state)]);
  entry.add('priority', 'integer', PRIORITY[Number(task.priority)]);
  entry.add('percent-complete', 'integer', task.progress);
  entry.add('completed', 'date-time', utcText(fromSql(task.completed)));
  for (const column of OWN_COLUMNS) entry.text(`x-ox-${column.replace('_', '-')}`, task[column] || undefined);
}

function addTimes(entry: Properties, task: Row): void {
  const wholeDays = task.full_time === 1;
  const text = (time: Date | undefined) => time && (wholeDays ? clockText(time).slice(0, 10) : utcText(time));
  const rule = ruleOf(task, text(endOfSeries(task)));
  const due = fromSql(task.end);
  // A rule counts from DTSTART.
  const start = fromSql(task.start) ?? (rule && due);
  entry.add('dtstart', wholeDays ? 'date' : 'date-time', text(start));
  entry.add('due', wholeDays ? 'date' : 'date-time', text(due));
  if (!rule) return;
  // On completing a task, OX makes the next one a task of its own, which carries the series on.
  if (start && task.state !== DONE) entry.add('rrule', 'recur', rule);
  else entry.add('x-ox-rrule', 'recur', rule);
  if (!start) entry.report(NO_START);
}

/** OX stores the last day, which counts as a whole. */
function endOfSeries(task: Row): Date | undefined {
  const until = fromSql(task.recurrence_until);
  until?.setUTCHours(23, 59, 59);
  return until;
}

function ruleOf(task: Row, until: string | undefined): object | undefined {
  const freq = FREQUENCY[Number(task.recurrence_type)];
  if (!freq) return undefined;
  const byday = WEEKDAYS.filter((_, bit) => Number(task.recurrence_days) & (1 << bit));
  // With weekdays, this is the number of the week.
  const day = Number(task.recurrence_dayinmonth);
  const inMonth =
    byday.length > 0 ? { byday, bysetpos: day === LAST_WEEK ? -1 : day || 1 } : day > 0 && { bymonthday: day };
  return {
    freq,
    interval: Number(task.recurrence_interval) || 1,
    ...(Number(task.recurrence_count) > 0 ? { count: Number(task.recurrence_count) } : until && { until }),
    ...(freq === 'WEEKLY' && byday.length > 0 && { byday }),
    // Months count from 0.
    ...(freq === 'YEARLY' && task.recurrence_month !== undefined && { bymonth: Number(task.recurrence_month) + 1 }),
    ...((freq === 'MONTHLY' || freq === 'YEARLY') && inMonth),
  };
}
