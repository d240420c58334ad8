import { idSpace } from '#model';

/** OX looks a snippet up by its ID alone, wherever it is stored, so all share this counter. */
export const signatureIds = idSpace('signature', {
  table: 'sequenceIds',
  key: { column: 'type', value: 'com.openexchange.snippet.mime' },
});
