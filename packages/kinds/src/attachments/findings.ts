import { leftBehind } from '#model';

export const ON_DRIVE_FILE = leftBehind('attachment-of-file', {
  impact: 'harmless',
  message: 'An attachment of a Drive file is not copied. OX no longer shows such attachments.',
});
