import { converted, leftBehind } from '#model';

export const OTHER_PLACE = leftBehind('task-in-other-folder', {
  impact: 'harmless',
  message: "A task is also in another folder, usually a colleague's. The copy is a task of its own.",
});
export const FORMER = leftBehind('former-participant', {
  impact: 'harmless',
  message: 'The last answer of someone who was removed from a task is not copied.',
});
export const PROJECT = leftBehind('task-project', {
  impact: 'harmless',
  message: "A task's project is not copied. OX no longer has projects.",
});
export const REMINDER = leftBehind('reminder-of-foreign-task', {
  impact: 'harmless',
  message: 'A reminder stays behind with its task, which is not copied.',
});
export const OLD_REMINDER = leftBehind('reminder-of-old-calendar', {
  impact: 'harmless',
  message: 'A reminder of the calendar before 7.10 is not copied. OX no longer reads it.',
});
export const MADE_EXTERNAL = converted('participant-made-external', {
  impact: 'harmless',
  message: 'A colleague who takes part in a task is now an external participant, without their answer.',
});
export const NO_ADDRESS = leftBehind('participant-without-address', {
  impact: 'lost',
  counted: ['task participant', 'task participants'],
  message: 'A participant was removed from a task, because they have no address that an external participant can have.',
  action: 'The user adds them to the task again, under another address.',
});
export const NAME_CUT = converted('participant-name-shortened', {
  impact: 'harmless',
  message: "The display name of a task's participant was shortened to fit.",
});
export const THROUGH_GROUP = converted('participation-through-group', {
  impact: 'harmless',
  message: 'The user took part in a task through a group, and now does so in person.',
});
export const UID_REPLACED = converted('task-uid-replaced', {
  impact: 'harmless',
  message: 'Another task of the target context had the same UID, so the copy of a task got a new one.',
});
