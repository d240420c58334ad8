import { embedded, OUTSIDE } from '#model';
import { mapDecimal } from '../folder-id.js';
import { ids } from '../ids.js';
import { ORIGIN_CLEARED } from './findings.js';

const COLUMN_LENGTH = 255;

/** Where a trashed item was deleted from: a folder ID, then folder names. Without it, OX restores to "My files". */
export const origin = embedded(
  'folder ID, then a path',
  (value, references) => {
    if (value === '') return value;
    const [folder = '', ...names] = value.split('/');
    const mapped = mapDecimal(ids.folder, folder, references);
    if (mapped === undefined) return OUTSIDE;
    const path = [mapped, ...names].join('/');
    if ([...path].length <= COLUMN_LENGTH || mapped === folder) return path;
    references.dropped('the place to restore it to, which the longer folder ID makes too long');
    return undefined;
  },
  {
    dangling: 'null',
    privacy: (path, mask) =>
      path.replace(/[^/]+/g, (part, at) => (at === 0 && /^\d{1,10}$/.test(part) ? part : mask.pseudonym(part))),
    finding: ORIGIN_CLEARED,
  },
);
