import { converted } from '#model';

export const MEDIA_PENDING = converted('media-extraction-reset', {
  impact: 'harmless',
  message: 'OX was still reading the media data of a file, and will start again.',
});
