import { leftBehind, MANY_EXAMPLES, note } from '#model';

export const FILE_MISSING = leftBehind('file-missing', {
  impact: 'lost',
  counted: ['file that the filestore lacks', 'files that the filestore lacks'],
  message: 'The filestore lacks the content of a file, an attachment or an original vCard.',
  action: 'Restore it from a backup and export again, or tell the user.',
  mostExamples: MANY_EXAMPLES,
});
export const SIZE_DIFFERS = note('file-size-differs', {
  impact: 'redo',
  counted: ['file to check', 'files to check'],
  message: 'A stored file has another size than OX recorded, so it may be damaged. It is copied as it is.',
  action: 'Open the file, and restore it from a backup if it is damaged.',
  mostExamples: MANY_EXAMPLES,
});
export const MD5_DIFFERS = note('file-checksum-differs', {
  impact: 'redo',
  counted: ['file to check', 'files to check'],
  message: 'A stored file has another MD5 than OX recorded, so it may be damaged. It is copied as it is.',
  action: 'Open the file, and restore it from a backup if it is damaged.',
  mostExamples: MANY_EXAMPLES,
});
export const UNKNOWN_COLUMN = note('unknown-column', {
  impact: 'redo',
  counted: ['unknown column', 'unknown columns'],
  message:
    'The source has a column that this usercopy does not know. It travels as it is: an ID in it is not ' +
    'renumbered.',
  action: 'Ask whoever added the column whether it holds IDs.',
});
export const UNKNOWN_TABLE = leftBehind('table-unknown', {
  impact: 'lost',
  counted: ['row in an unknown table', 'rows in unknown tables'],
  message:
    "Rows that seem to be the user's, in a table that this usercopy does not know, are not copied. It may be a " +
    "plug-in's, such as OX Guard's keys, or an older release's.",
  action: 'Ask whoever added the table how to move its rows.',
});
export const UNKNOWN_TABLE_UNSURE = leftBehind('table-unknown-unsure', {
  impact: 'redo',
  counted: ['unknown table to check', 'unknown tables to check'],
  message:
    'A table that this usercopy does not know is not copied. Its columns name no user, but its rows may belong to ' +
    "the user's folders or items.",
  action: 'Ask whoever added the table what it holds.',
});
export const INCONSISTENT = note('source-inconsistent', {
  impact: 'redo',
  counted: ['fault in the source', 'faults in the source'],
  message: "The user's data is inconsistent, so only a redacted export takes it.",
  action: 'Validate the archive to see the faults, and repair them in the source.',
});
