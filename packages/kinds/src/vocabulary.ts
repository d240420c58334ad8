import type { PrivacyCodec, Role } from '#model';
import { word } from '#model';

const RECURRENCE_ID = /^(?:(.+):)?(\d{8}(?:T\d{6}Z?)?)$/s;
const WEEKDAY = '[+-]?\\d{0,2}(?:MO|TU|WE|TH|FR|SA|SU)';
const RULE_PART = [
  'FREQ=(?:SECONDLY|MINUTELY|HOURLY|DAILY|WEEKLY|MONTHLY|YEARLY)',
  'UNTIL=\\d{8}(?:T\\d{6}Z?)?',
  `(?:BYDAY|WKST)=${WEEKDAY}(?:,${WEEKDAY})*`,
  '(?:COUNT|INTERVAL|BY(?:SECOND|MINUTE|HOUR|MONTHDAY|YEARDAY|WEEKNO|MONTH|SETPOS))=[+-]?\\d{1,4}(?:,[+-]?\\d{1,3})*',
].join('|');

const realZones = new Set<string>();

/** A pattern would also admit `Europe/Surname`. */
const maskedZone: PrivacyCodec = (zone, mask) => {
  try {
    if (!realZones.has(zone)) new Intl.DateTimeFormat('en', { timeZone: zone });
    realZones.add(zone);
    return zone;
  } catch {
    return mask.pseudonym(zone);
  }
};

const maskedRecurrenceIds: PrivacyCodec = (list, mask, row) =>
  list.replace(/[^,]+/g, (id) => {
    const [, zone, time] = RECURRENCE_ID.exec(id) ?? [];
    if (time === undefined) return mask.pseudonym(id);
    return zone === undefined ? time : `${maskedZone(zone, mask, row)}:${time}`;
  });

const wordBy = (privacy: PrivacyCodec): Role => ({ name: 'word', privacy });

/** Text columns whose regular values are technical words. */
export const words = {
  timeZone: wordBy(maskedZone),
  /** One or more of `20240603`, `20240603T080000Z` and `Europe/Berlin:20240603T100000`. */
  recurrenceIds: wordBy(maskedRecurrenceIds),
  recurrenceRule: word(new RegExp(`(?:${RULE_PART})(?:;(?:${RULE_PART}))*`)),
  /** A duration, after a number of repetitions where there is one. */
  duration: word(/(?:\d{1,4}:)?[+-]?P(?:\d{1,4}[WD])?(?:T(?:\d{1,6}[HMS]){1,3})?/),
  alarmAction: word(/DISPLAY|AUDIO|EMAIL|SMS|NONE/),
  mimeType: word(
    /application\/(?:octet-stream|pdf|zip|json|xml|msword)|text\/(?:plain|html|csv|calendar|vcard)|image\/(?:jpeg|png|gif)|audio\/mpeg|video\/mp4|message\/rfc822/,
  ),
} as const;
