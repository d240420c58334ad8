import ICAL from 'ical.js';
import { type CaseObject, isLongText, joinText, mapText, type Value } from '#archive';
import type { Finding, Report } from '#model';
import { CONTROL_REMOVED } from './findings.js';

export type Parameters = Readonly<Record<string, Value | readonly string[] | undefined>>;

// ical.js does not count the space that starts a continued line, and 75 bytes are allowed.
ICAL.foldLength = 74;

/** It does not know the parameter FEATURE of RFC 7986 either, which is a list. */
const ICALENDAR = { ...ICAL.design.icalendar, param: { ...ICAL.design.icalendar.param, feature: { multiValue: ',' } } };

/** It escapes the comma of a data URI, which readers then keep, and takes a phone number for a URI. */
const VCARD = {
  ...ICAL.design.vcard,
  value: { ...ICAL.design.vcard.value, uri: {} },
  property: { ...ICAL.design.vcard.property, tel: { defaultType: 'text' } },
};

/** vCard 3.0 escapes a semicolon in any text, as iCalendar does. */
const VCARD_3 = {
  ...VCARD,
  value: { ...VCARD.value, text: { toICAL: (text: string) => ICAL.design.icalendar.value.text.toICAL(text) } },
  property: {
    ...VCARD.property,
    label: { defaultType: 'text' },
    // These arrive as they are to be written.
    ...Object.fromEntries(['bday', 'photo', 'rev'].map((name) => [name, { defaultType: 'unknown' }])),
  },
};

/** At most 74 bytes, whatever the characters are. */
const CONTINUED_LINE = /\p{ASCII}{74}|.{1,18}/gsu;

/** Ical.js would need several copies of a long value, so it gets one piece at a time. */
function contentLine(property: unknown[], design: typeof ICALENDAR): string {
  const [name, parameters, type, value] = property;
  if (property.length > 4 || !isLongText(value)) return ICAL.stringify.property(property, design, false);
  const line = (text: string, unfolded: boolean) =>
    ICAL.stringify.property([name, parameters, type, text], design, unfolded);
  const head = line('', true).length;
  const folded = mapText(value, (piece) => line(piece, true).slice(head).replace(CONTINUED_LINE, '\r\n $&'));
  return joinText([line('', false), folded]);
}

/** One vCard or iCalendar component. Whatever text it is given stays inside its own property. */
export class Properties {
  readonly #name: string;
  readonly #report: (finding: Finding) => void;
  readonly #properties: unknown[][] = [];
  readonly #children: Properties[] = [];

  constructor(name: string, report: (finding: Finding) => void = () => {}) {
    this.#name = name;
    this.#report = report;
  }

  /** For an item, which `object` names in findings. */
  static of(name: string, report: Report, subject: string, object: CaseObject): Properties {
    return new Properties(name, (finding) => report.add(finding, subject, { object }));
  }

  report(finding: Finding): void {
    this.#report(finding);
  }

  /** Adds nothing for an absent or empty value. `type` and `value` are jCal's. */
  add(name: string, type: string, value: Value | object | undefined, parameters: Parameters = {}): void {
    if (value !== undefined && value !== '') this.#push(name, type, [value], parameters);
  }

  text(name: string, value: Value | undefined, parameters: Parameters = {}): void {
    if (value === undefined || value === '') return;
    if (!name.startsWith('x-')) this.add(name, 'text', String(value), parameters);
    // Text is the default for such a property, but ical.js would spell out VALUE=TEXT, which some readers trip over.
    else
      this.add(
        name,
        'unknown',
        mapText(this.#clean(String(value), true), (piece) => ICAL.design.icalendar.value.text.toICAL(piece)),
        parameters,
      );
  }

  /** From a column that is joined with commas. */
  categories(list: Value | undefined): void {
    const names = String(list ?? '')
      .split(',')
      .map((name) => name.trim())
      .filter(Boolean);
    if (names.length > 0) this.#push('categories', 'text', names, {});
  }

  has(name: string): boolean {
    return this.#properties.some(([other]) => other === name);
  }

  child(name: string): Properties {
    const child = new Properties(name, this.#report);
    this.#children.push(child);
    return child;
  }

  /** The lines from BEGIN to END. Without `end`, more components can follow inside. */
  toString({ end = true } = {}): string {
    const version = this.#properties.find(([name]) => name === 'version')?.[3];
    const design = this.#name !== 'vcard' ? ICALENDAR : version === '3.0' ? VCARD_3 : VCARD;
    const lines = this.#properties.flatMap((property) => [contentLine(property, design), '\r\n']);
    const children = this.#children.map(String);
    const name = this.#name.toUpperCase();
    return joinText([`BEGIN:${name}\r\n`, ...lines, ...children, end ? `END:${name}\r\n` : '']);
  }

  #push(name: string, type: string, values: readonly unknown[], parameters: Parameters): void {
    const clean = (value: unknown, multiline: boolean): unknown => {
      if (Array.isArray(value)) return value.map((part) => clean(part, multiline));
      return typeof value === 'string' ? this.#clean(value, multiline) : value;
    };
    const given = Object.entries(parameters)
      .filter(([, value]) => value !== undefined && value !== '')
      .map(([key, value]) => [key, clean(Array.isArray(value) ? value : String(value), true)]);
    this.#properties.push([
      name,
      Object.fromEntries(given),
      type,
      ...values.map((value) => clean(value, type === 'text')),
    ]);
  }

  /** Only text and parameters have an escape for a line break. */
  #clean(text: string, multiline: boolean): string {
    let removed = false;
    const cleaned = mapText(text, (piece) => {
      const lines = piece.replace(/\r\n?/g, '\n');
      const kept = lines.replace(multiline ? /[^\P{Cc}\t\n]/gu : /[^\P{Cc}\t]/gu, '');
      removed ||= kept !== lines;
      return kept;
    });
    if (removed) this.#report(CONTROL_REMOVED);
    return cleaned;
  }
}
