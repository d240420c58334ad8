import { word } from '../declare/roles.js';

const ZONES =
  'UTC|GMT|(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific)(?:/[A-Z][a-z]+(?:[_-][A-Za-z][a-z]+){0,3}){1,2}';
const INSTANT = `(?:(?:${ZONES}):)?\\d{8}(?:T\\d{6}Z?)?`;
const WEEKDAY = '[+-]?\\d{0,2}(?:MO|TU|WE|TH|FR|SA|SU)';
const RULE_PART = [
  'FREQ=(?:SECONDLY|MINUTELY|HOURLY|DAILY|WEEKLY|MONTHLY|YEARLY)',
  'UNTIL=\\d{8}(?:T\\d{6}Z?)?',
  `(?:BYDAY|WKST)=${WEEKDAY}(?:,${WEEKDAY})*`,
  '(?:COUNT|INTERVAL|BY(?:SECOND|MINUTE|HOUR|MONTHDAY|YEARDAY|WEEKNO|MONTH|SETPOS))=[+-]?\\d{1,4}(?:,[+-]?\\d{1,3})*',
].join('|');

/** Text columns whose regular values are technical words. */
export const words = {
  timeZone: word(new RegExp(ZONES)),
  /** One or more of `20240603`, `20240603T080000Z` and `Europe/Berlin:20240603T100000`. */
  recurrenceIds: word(new RegExp(`${INSTANT}(?:,${INSTANT})*`)),
  recurrenceRule: word(new RegExp(`(?:${RULE_PART})(?:;(?:${RULE_PART}))*`)),
  /** A duration, after a number of repetitions where there is one. */
  duration: word(/(?:\d{1,4}:)?[+-]?P(?:\d{1,4}[WD])?(?:T(?:\d{1,6}[HMS]){1,3})?/),
  alarmAction: word(/DISPLAY|AUDIO|EMAIL|SMS|NONE/),
  mimeType: word(
    /application\/(?:octet-stream|pdf|zip|json|xml|msword)|text\/(?:plain|html|csv|calendar|vcard)|image\/(?:jpeg|png|gif)|audio\/mpeg|video\/mp4|message\/rfc822/,
  ),
} as const;
