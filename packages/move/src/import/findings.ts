import { converted, leftBehind, note } from '#model';

export const RENAMED = converted('renamed', {
  impact: 'harmless',
  message: 'The copy has another login, address or display name than the original, wherever that name is repeated.',
});
export const COLUMN_OBSOLETE = converted('column-obsolete', {
  impact: 'harmless',
  message: "A column that the target's version of OX no longer has or needs is left out.",
});
export const COLUMN_DROPPED = leftBehind('column-dropped', {
  impact: 'lost',
  counted: ['dropped value', 'dropped values'],
  message: 'A value was left out with --drop-column, because the target has no such column.',
  action: 'If the user needs it, update the target and import again.',
});
export const TABLE_DROPPED = leftBehind('table-dropped', {
  impact: 'lost',
  counted: ['dropped row', 'dropped rows'],
  message: 'The rows of a table were left out with --drop-table.',
  action: 'If the user needs them, import again without --drop-table.',
});
export const FILESTORE_UNUSED = note('filestore-unused', {
  impact: 'harmless',
  message: "The user has no personal filestore, so --filestore has no effect. The files go to the context's.",
});
export const CONTEXT_DISABLED = note('context-disabled', {
  impact: 'redo',
  counted: ['disabled context', 'disabled contexts'],
  message: 'The target context is disabled, so nobody can log in.',
  action: 'Enable it with enablecontext.',
});
export const TIMES_CONVERTED = converted('times-converted', {
  impact: 'harmless',
  message:
    'The source and the target store times in different zones. Each time is converted, and means the same moment.',
});
export const TIME_ZONE_IN_DOUBT = note('time-zone-in-doubt', {
  impact: 'redo',
  counted: ['time zone to check', 'time zones to check'],
  message:
    'It is not known whether the source and the target store times in the same zone. Times are copied as they are, so events and tasks may be hours off.',
  action:
    'Compare serverTimezone in the dbconnector.yaml of both. If it differs, take the copy back with "usercopy undo", and move the user again with both configuration directories.',
});
