import type { IdSet, Loader } from '#model';
import {
  author,
  type ColumnOf,
  context,
  countOf,
  newId,
  ref,
  sensitive,
  storedFile,
  type Table,
  table,
  tally,
  targetWins,
} from '#model';
import { attachmentsOf, ids } from '../ids.js';
import { words } from '../vocabulary.js';
import { PICTURE_KEPT } from './findings.js';

export const listMembers = tally();
const images = tally();

type Field = ColumnOf<'prg_contacts'>;

function fields(first: number, last: number): Field[] {
  return Array.from(
    { length: last - first + 1 },
    (_, index) => `field${String(first + index).padStart(2, '0')}` as Field,
  );
}

/** Street, postal code, city, state and country, of home, business and other; then each of these as one text. */
const PLACES: Field[] = [
  ...fields(7, 11),
  ...fields(23, 27),
  ...fields(37, 41),
  'homeAddress',
  'businessAddress',
  'otherAddress',
];
const URL_FIELD = 'field68';

/** What the user's own contact and the contacts in address books have in common. */
export const contactColumns = {
  about: {
    noun: 'contact',
    name: 'field01',
    item: 'intfield01',
    folder: 'fid',
    details: ['field18', 'field65', 'field66', 'field67'],
  },
  key: ['intfield01'],
  columns: {
    cid: context(),
    intfield01: newId(ids.contact),
    created_from: author(),
    changed_from: author({ optional: true }),
    // OX looks for members, a picture and attachments only where these counters promise some.
    intfield02: countOf(listMembers, 'intfield01', 'intfield02'),
    intfield04: countOf(images, 'intfield01', 'intfield04'),
    intfield08: countOf(attachmentsOf.contact, 'intfield01', 'intfield08'),
    vCardId: storedFile({ store: 'context', optional: true, withoutFile: (row) => ({ ...row, vCardId: undefined }) }),
    timestampfield01: sensitive(),
    timestampfield02: sensitive(),
    ...Object.fromEntries([...PLACES, URL_FIELD].map((column) => [column, sensitive()])),
  },
  personal: [
    ...fields(1, 90).filter((column) => !PLACES.includes(column) && column !== URL_FIELD),
    ...(['yomiFirstName', 'yomiLastName', 'yomiCompany', 'uid', 'filename'] as const),
  ],
  plain: [
    'creating_date',
    'changing_date',
    'pflag',
    'intfield03',
    'intfield05',
    'intfield06',
    'intfield07',
    'useCount',
  ],
} as const;

export function contactImages(contacts: Loader<IdSet>): Table {
  return table('prg_contacts_image', {
    about: { noun: 'picture', item: 'intfield01' },
    rows: async (scope) => ({ intfield01: await contacts(scope) }),
    shared: true,
    merge: targetWins(PICTURE_KEPT),
    key: ['intfield01'],
    columns: {
      cid: context(),
      intfield01: ref(ids.contact, { counts: images }),
      image1: sensitive(),
      mime_type: words.mimeType,
    },
    plain: ['changing_date'],
  });
}
