import { converted, MANY_EXAMPLES } from '#model';

export const MEDIA_PENDING = converted('media-extraction-reset', {
  impact: 'harmless',
  message: 'OX was still reading the media data of a file, and will start again.',
});

export const FILE_RENAMED = converted('file-renamed', {
  impact: 'harmless',
  message: 'The user in the target has another file of this name in the folder. The new file has a number.',
  mostExamples: MANY_EXAMPLES,
});
