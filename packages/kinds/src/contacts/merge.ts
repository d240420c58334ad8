import type { Merge } from '#model';
import { ids } from '../ids.js';
import { skipSameItems } from '../same-items.js';

/** Of two contacts in a folder with the same UID or file name, CardDAV serves only one. */
export const contactMerge: Merge<'changing_date'> = {
  match: (matching) =>
    skipSameItems(matching, ids.contact, 'intfield01', ({ fid, uid, filename }, side) => {
      const folder = side === 'present' ? fid : matching.pinned(ids.folder, fid);
      return folder === undefined ? [] : [uid && `${folder} uid ${uid}`, filename && `${folder} file ${filename}`];
    }),
  stamp: 'changing_date',
};

const MOST_USES = 2 ** 31 - 1;

export const useCountMerge: Merge<'value'> = {
  update: (row, present) => ({ value: Math.min(Number(row.value) + Number(present.value), MOST_USES) }),
  onlyAdds: true,
  counters: ['value'],
  refersOnly: true,
};
