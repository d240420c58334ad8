import type { CaseObject, Party, ReportCase, ReportItem } from '#archive';
import { CASE_WORDS, KINDS, UNCOVERED_TABLES } from '#kinds';
import { exampleOf, type Finding, MANY_EXAMPLES, textsOf } from '#model';
import { assessed, FINDINGS, findingOf } from '#move/report';
import * as ownFindings from './findings.js';
import type { Masking } from './masking.js';

const TABLES = KINDS.flatMap(({ tables }) => tables);

/** The kinds, tables and `table.column`s that usercopy names itself. */
export const OWN_NAMES: ReadonlySet<string> = new Set([
  ...KINDS.map(({ name }) => name),
  ...TABLES.flatMap(({ name, roles }) => [name, ...[...roles.keys()].map((column) => `${name}.${column}`)]),
  ...UNCOVERED_TABLES.flatMap(({ tables }) => tables.filter((name) => typeof name === 'string')),
]);

const OWN_FINDINGS = new Map<string, Finding>(Object.values(ownFindings).map((finding) => [finding.code, finding]));
const OWN_CODES = new Set([...FINDINGS.map(({ code }) => code), ...OWN_FINDINGS.keys()]);
/** A negative number is no ID: OX derives it from the address of an external attendee. */
const KEY = /^\d{1,10}(?:\/\d{1,10})*$/;
const DATE = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d(?:Z|[+-]\d\d:\d\d)?)?$/;

function redactSubject(subject: string, masking: Masking): string {
  if (OWN_NAMES.has(subject)) return subject;
  const [, table = '', column = ''] = /^(\w+)\.(.*)$/s.exec(subject) ?? [];
  return OWN_NAMES.has(table) ? `${table}.${masking.identifier(column)}` : masking.identifier(subject);
}

/**
 * Takes no text from the original: each is one of usercopy's own, an ID, a date or a pseudonym. Show it the cases
 * first, since the items get their examples from those. An example of format 1 is a case's `detail`, and so becomes
 * a pseudonym as a whole.
 */
export class ReportRedactor {
  readonly #masking: Masking;
  /** By the original's code and subject. */
  readonly #examples = new Map<string, string[]>();

  constructor(masking: Masking) {
    this.#masking = masking;
  }

  case({ code, subject, member, object, party, rights, detail, table, count }: ReportCase): ReportCase {
    const redacted = {
      code: OWN_CODES.has(code) ? code : 'unknown',
      subject: redactSubject(subject, this.#masking),
      member,
      object: object && this.#object(object),
      party: party && this.#party(party),
      rights: rights?.map((right) => this.#word(right)),
      detail: this.#text(detail),
      table: table && redactSubject(table, this.#masking),
      count,
    };
    const examples = this.#examples.get(`${code} ${subject}`) ?? [];
    this.#examples.set(`${code} ${subject}`, examples);
    if (examples.length < MANY_EXAMPLES) examples.push(exampleOf(redacted));
    return redacted;
  }

  /** Another release may word a finding differently, so a known code gets today's text. */
  item(item: ReportItem): ReportItem {
    const { code, outcome, impact, subject, count } = assessed(item);
    const finding = findingOf(item) ?? OWN_FINDINGS.get(code);
    const message = 'Redaction removed this text.';
    const examples = this.#examples.get(`${code} ${subject}`)?.filter((example) => example !== '') ?? [];
    return {
      ...(finding ? textsOf(finding) : { code: OWN_CODES.has(code) ? code : 'unknown', outcome, impact, message }),
      subject: redactSubject(subject, this.#masking),
      count,
      examples: examples.slice(0, item.examples.length),
    };
  }

  #object({ noun, id, name, folder, path, date }: CaseObject): CaseObject {
    return {
      noun: noun && this.#word(noun),
      id: id === undefined || KEY.test(String(id)) ? id : this.#text(String(id)),
      name: this.#text(name),
      folder,
      path: path?.map((part) => this.#masking.pseudonym(part)),
      date: DATE.test(date ?? '') ? date : undefined,
    };
  }

  #party({ noun, id, name, address }: Party): Party {
    return {
      noun: this.#word(noun),
      id: KEY.test(String(id)) ? id : undefined,
      name: this.#text(name),
      address: this.#text(address),
    };
  }

  #word(word: string): string {
    return CASE_WORDS.has(word) ? word : this.#masking.pseudonym(word);
  }

  #text(text: string | undefined): string | undefined {
    return text && this.#masking.pseudonym(text);
  }
}
