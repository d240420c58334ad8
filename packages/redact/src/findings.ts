import { note } from '#model';

export const APPROXIMATED = note('fault-approximated', {
  impact: 'harmless',
  message:
    'The original has a fault that a redacted archive cannot have. This entry is marked as altered in its place.',
});
export const TABLE_EMPTIED = note('unknown-table-emptied', {
  impact: 'harmless',
  message: 'Redaction emptied the rows of a table that it does not know.',
});
export const COLUMN_REMOVED = note('unknown-column-removed', {
  impact: 'harmless',
  message: 'Redaction removed a column that this usercopy does not know.',
});
export const OTHER_VERSION = note('exported-by-other-version', {
  impact: 'harmless',
  message: 'Another version of usercopy wrote the original.',
});
