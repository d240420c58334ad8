import { joinText, type Value } from '#archive';
import type { VcardVersion } from './contracts.js';
import type { Parameters, Properties } from './properties.js';

/** A day of which the year, or the last parts, may be unknown. */
export interface PartialDate {
  readonly year: string | undefined;
  readonly month: string;
  readonly day: string;
}

/** All that the two versions of vCard write differently. */
export interface Dialect {
  readonly version: VcardVersion;
  readonly names: Readonly<Record<'kind' | 'member' | 'anniversary', string>>;
  readonly preferredWork: Parameters;
  address(card: Properties, parts: readonly string[], type: string | undefined, label: Value | undefined): void;
  date(card: Properties, name: string, date: PartialDate): void;
  picture(card: Properties, mediaType: string, base64: Value): void;
  /** `time` is in ISO 8601. */
  revision(card: Properties, time: string | undefined): void;
}

/** The year that Apple's programs, and OX, write where a date must have one and nobody knows it. */
const NO_YEAR = '1604';

/** In vCard 4.0's notation. */
function partialText({ year = '-', month, day }: PartialDate): string | undefined {
  const text = month === '00' ? year : [year, month, day].join('-').replace(/-00$/, '');
  return text === '-' ? undefined : text;
}

export const DIALECTS: Readonly<Record<VcardVersion, Dialect>> = {
  '4.0': {
    version: '4.0',
    names: { kind: 'kind', member: 'member', anniversary: 'anniversary' },
    preferredWork: { type: 'work', pref: 1 },
    address: (card, parts, type, label) => card.add('adr', 'text', parts, { type, label }),
    date: (card, name, date) => card.add(name, 'date-and-or-time', partialText(date)),
    picture: (card, mediaType, base64) =>
      card.add('photo', 'uri', joinText([`data:${mediaType};base64,`, String(base64)])),
    revision: (card, time) => card.add('rev', 'timestamp', time),
  },
  // What 3.0 lacks is written in the extensions that most address books read.
  '3.0': {
    version: '3.0',
    names: { kind: 'x-addressbookserver-kind', member: 'x-addressbookserver-member', anniversary: 'x-anniversary' },
    preferredWork: { type: ['work', 'pref'] },
    address(card, parts, type, label) {
      card.add('adr', 'text', parts, { type });
      card.text('label', label, { type });
    },
    date(card, name, date) {
      const { year, month, day } = date;
      if (month === '00' || day === '00') card.text(`x-ox-${name.replace(/^x-/, '')}`, partialText(date));
      else
        card.add(name, 'unknown', `${year ?? NO_YEAR}-${month}-${day}`, year ? {} : { 'x-apple-omit-year': NO_YEAR });
    },
    picture: (card, mediaType, base64) =>
      card.add('photo', 'unknown', base64, { encoding: 'b', type: mediaType.replace('image/', '').toUpperCase() }),
    revision: (card, time) => card.add('rev', 'unknown', time),
  },
};
