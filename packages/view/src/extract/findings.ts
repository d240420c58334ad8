import { converted, leftBehind } from '#model';

/** The report is the only place that tells where an item has gone. */
const EVERY_CASE = Number.POSITIVE_INFINITY;

export const LINK = converted('attachment-without-content', {
  impact: 'harmless',
  message: 'An attachment that is a link is a text file with its address.',
  mostExamples: EVERY_CASE,
});
export const HIDDEN = converted('event-hidden', {
  impact: 'harmless',
  message: 'An event that the user had removed from view is in a file marked "(hidden)".',
});
export const BIRTHDAY_ALARM = leftBehind('birthday-alarm', {
  impact: 'harmless',
  message: 'An alarm on a birthday is not extracted: a birthday is a date in a vCard, and no event.',
});
export const NOTE = converted('item-without-content', {
  impact: 'harmless',
  message: 'A note, link or file without content in the archive is a text file.',
  mostExamples: EVERY_CASE,
});
export const OTHER_VERSION = leftBehind('other-version', {
  impact: 'lost',
  counted: ['older version', 'older versions'],
  message: 'A version of a file other than its current one is not extracted.',
  action: 'Extract again with --versions.',
  flag: '--versions',
});
export const UNKNOWN_ZONE = converted('time-zone-unknown', {
  impact: 'redo',
  counted: ['event to check', 'events to check'],
  message: 'An event in a time zone that is unknown here is in UTC.',
  action: 'If it is a series, check its later and changed occurrences.',
});
export const TIME_UNREADABLE = converted('time-unreadable', {
  impact: 'harmless',
  message: 'A time or recurrence rule that iCalendar cannot hold is kept as text, in a property that starts with X-OX.',
});
export const PROPERTIES_UNREADABLE = converted('extended-properties-unreadable', {
  impact: 'harmless',
  message: 'Further properties that cannot be read are kept as they are stored, in X-OX-EXTENDED.',
});
export const NO_FORMAT = leftBehind('not-extracted', {
  impact: 'harmless',
  message: 'Rows that only OX can use are not extracted. They stay in the archive, for an import.',
});
export const NAME_CHANGED = converted('name-changed', {
  impact: 'harmless',
  message: 'A name that not every file system can hold was changed.',
  mostExamples: EVERY_CASE,
});
export const NAME_TAKEN = converted('name-taken', {
  impact: 'harmless',
  message: 'A name was numbered, because a file system could take it for another.',
  mostExamples: EVERY_CASE,
});
export const TOO_DEEP = converted('path-too-long', {
  impact: 'harmless',
  message: 'A folder lay too deep for a path, and was moved up with its content.',
  mostExamples: EVERY_CASE,
});
export const CONTROL_REMOVED = converted('control-character-removed', {
  impact: 'harmless',
  message: 'A control character, which vCard and iCalendar cannot hold, was removed from a text.',
});
export const NO_START = converted('task-series-without-date', {
  impact: 'harmless',
  message: 'A repeating task has no date to repeat from. Its rule is in X-OX-RRULE.',
});
export const UID_REPLACED = converted('uid-replaced', {
  impact: 'harmless',
  message:
    'Two items of one folder have the same UID, which CalDAV and CardDAV servers reject. The second has a new ' +
    'one, and the old one in X-OX-UID.',
});
