import type { Row, Value } from '#archive';
import { mailto } from '#kinds';
import type { Properties } from './properties.js';
import { fromMillis, utcText } from './times.js';
import type { Dialect } from './vcard-dialects.js';

/** OX's years for a birthday whose year nobody knows, and SQL's. */
const UNKNOWN_YEARS = ['1604', '0001', '0000'];

const TEXTS = {
  field15: 'nickname',
  field17: 'note',
  field20: 'title',
  field14: 'role',
  field12: 'x-marital-status',
  field13: 'x-number-of-children',
  field16: 'x-spouse',
  field21: 'x-employee-type',
  field22: 'x-room-number',
  field28: 'x-employee-number',
  field29: 'x-sales-volume',
  field30: 'x-tax-id',
  field31: 'x-commercial-register',
  field32: 'x-branches',
  field33: 'x-business-category',
  field34: 'x-info',
  field35: 'x-manager',
  field36: 'x-assistant',
  field90: 'x-file-as',
  yomiFirstName: 'x-phonetic-first-name',
  yomiLastName: 'x-phonetic-last-name',
  yomiCompany: 'x-phonetic-org',
  ...Object.fromEntries(
    Array.from({ length: 20 }, (_, index) => [`field${70 + index}`, `x-ox-userfield-${index + 1}`]),
  ),
};

const PHONES = {
  field42: ['x-assistant'],
  field43: ['work', 'voice'],
  field44: ['work', 'voice'],
  field45: ['work', 'fax'],
  field46: ['x-callback'],
  field47: ['x-car'],
  field48: ['work', 'x-company'],
  field49: ['home', 'voice'],
  field50: ['home', 'voice'],
  field51: ['home', 'fax'],
  field52: ['x-isdn'],
  field53: ['cell'],
  field54: ['cell'],
  field55: ['voice'],
  field56: ['fax'],
  field57: ['pager'],
  field58: ['voice', 'x-primary'],
  field59: ['x-radio'],
  field60: ['x-telex'],
  field61: ['textphone'],
  field64: ['x-ip'],
};

/** The five fields are street, postal code, city, state and country. */
const ADDRESSES = [
  { type: 'work', firstField: 23, label: 'businessAddress' },
  { type: 'home', firstField: 7, label: 'homeAddress' },
  { type: undefined, firstField: 37, label: 'otherAddress' },
];

const field = (row: Row, number: number) => String(row[`field${String(number).padStart(2, '0')}`] ?? '');

export function displayName(row: Row): string {
  const names = [field(row, 3), field(row, 2)].join(' ').trim();
  return field(row, 1) || names || [18, 65, 66, 67].map((number) => field(row, number)).find(Boolean) || 'No name';
}

/** Fills a vCard with every field of a row of `prg_contacts`. */
export function describeContact(card: Properties, row: Row, dialect: Dialect): void {
  card.text('version', dialect.version);
  if (row.intfield07 === 1) card.text(dialect.names.kind, 'group');
  card.text('fn', displayName(row));
  card.add(
    'n',
    'text',
    [2, 3, 4, 6, 5].map((number) => field(row, number)),
  );
  if (row.field18 || row.field19) card.add('org', 'text', [field(row, 18), ...(row.field19 ? [field(row, 19)] : [])]);
  card.text('email', row.field65, dialect.preferredWork);
  card.text('email', row.field66, { type: 'home' });
  card.text('email', row.field67);
  for (const [column, type] of Object.entries(PHONES)) card.text('tel', row[column], { type });
  for (const { type, firstField, label } of ADDRESSES) {
    const parts = [0, 2, 3, 1, 4].map((offset) => field(row, firstField + offset));
    if (!row[label] && !parts.some(Boolean)) continue;
    dialect.address(card, ['', '', ...parts], type, row[label]);
  }
  for (const [type, address] of Object.entries({ work: field(row, 62), home: field(row, 63) })) {
    if (/^[a-z][a-z0-9+.-]*:\S+$/i.test(address)) card.add('impp', 'uri', address, { type });
    else card.text('x-messenger', address, { type });
  }
  card.add('url', 'uri', row.field68);
  addDate(card, dialect, 'bday', row.timestampfield01);
  addDate(card, dialect, dialect.names.anniversary, row.timestampfield02);
  card.categories(row.field69);
  for (const [column, name] of Object.entries(TEXTS)) card.text(name, row[column]);
  card.text('x-ox-color-label', row.intfield05 || undefined);
  card.text('x-ox-default-address', row.intfield06 || undefined);
  if (row.pflag === 1) card.text('x-ox-class', 'PRIVATE');
  dialect.revision(card, utcText(fromMillis(row.changing_date)));
}

function addDate(card: Properties, dialect: Dialect, name: string, value: Value | undefined): void {
  const [, year, month = '00', day = '00'] = /^(\d{4})-(\d\d)-(\d\d)/.exec(String(value)) ?? [];
  if (year) dialect.date(card, name, { year: UNKNOWN_YEARS.includes(year) ? undefined : year, month, day });
}

export function addPicture(card: Properties, dialect: Dialect, { mime_type, image1 }: Row): void {
  const type = /^image\/[\w.+-]+$/.test(String(mime_type)) ? String(mime_type) : 'image/jpeg';
  if (image1) dialect.picture(card, type, image1);
}

export function addMember(
  card: Properties,
  { names }: Dialect,
  name: Value | undefined,
  address: Value | undefined,
): void {
  if (address)
    card.add(names.member, names.member.startsWith('x-') ? 'unknown' : 'uri', mailto(String(address).toWellFormed()), {
      'x-cn': name,
    });
  else card.text('x-ox-member', name);
}
