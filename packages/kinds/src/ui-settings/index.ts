import type { Kind } from '#model';
import { archiveWins, context, owner, table, targetWins, word } from '#model';
import * as findings from './findings.js';
import { jslobs } from './jslob.js';

/** Each field ends at a separator: the letters alone would spell names. */
const dateOrTimeFormat = word(/(?:(?:dd?|E{1,4}|M{1,4}|y{1,4}|HH?|hh?|mm?|ss?|a|z{1,4})(?:[ .,:/-]{1,2}|$)){1,8}/);

const regionalSettings = table('regional_settings', {
  about: { noun: 'regional settings' },
  rows: ({ user }) => ({ userId: user }),
  merge: archiveWins,
  key: ['userId'],
  columns: {
    cid: context(),
    userId: owner(),
    timeFormat: dateOrTimeFormat,
    timeFormatLong: dateOrTimeFormat,
    dateFormat: dateOrTimeFormat,
    dateFormatShort: dateOrTimeFormat,
    dateFormatMedium: dateOrTimeFormat,
    dateFormatLong: dateOrTimeFormat,
    dateFormatFull: dateOrTimeFormat,
    numberFormat: word(/1[\s.,'’]?234[.,]56/),
  },
  plain: ['firstDayOfWeek', 'firstDayOfYear'],
});

const certificateExceptions = table('user_certificate', {
  about: { noun: 'certificate exception', name: 'host' },
  rows: ({ user }) => ({ userid: user }),
  merge: targetWins(),
  key: ['host_hash', 'fingerprint'],
  columns: { cid: context(), userid: owner() },
  // Either hash would give the host away.
  personal: ['host', 'host_hash', 'fingerprint'],
  plain: ['trusted'],
});

export const uiSettings: Kind = {
  name: 'ui-settings',
  version: 1,
  carried: 'on-request',
  findings,
  tables: [jslobs, regionalSettings, certificateExceptions],
};
