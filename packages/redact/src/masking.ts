import type { Row } from '#archive';
import type { Mask, Privacy } from '#model';
import { filler, Pseudonyms } from './pseudonyms.js';

const NUMBER_OR_TIME =
  /^(?:-?\d{1,20}(?:\.\d{1,20})?|\d{4}-\d\d-\d\d(?: \d\d:\d\d:\d\d(?:\.\d{1,6})?)?|-?\d{2,3}:\d\d:\d\d(?:\.\d{1,6})?)$/;

/** The stand-ins of one archive. */
export class Masking implements Mask {
  readonly #pseudonyms: Pseudonyms;
  readonly #listed: Map<string, string> | undefined;

  /** `listed` receives each original text with its pseudonym. */
  constructor(listed?: Map<string, string>, pseudonyms = new Pseudonyms()) {
    this.#listed = listed;
    this.#pseudonyms = pseudonyms;
  }

  /** The same pseudonyms, none of them listed. */
  withoutListing(): Masking {
    return new Masking(undefined, this.#pseudonyms);
  }

  pseudonym(text: string): string {
    const pseudonym = this.#pseudonyms.of(text);
    if (text !== '') this.#listed?.set(text, pseudonym);
    return pseudonym;
  }

  unlisted(text: string): string {
    return this.#pseudonyms.of(text);
  }

  filler(text: string): string {
    return filler(text);
  }

  negative(number: number): number {
    return this.#pseudonyms.negative(number);
  }

  bytes(base64: string): string {
    return this.#pseudonyms.bytes(Buffer.from(base64, 'base64')).toString('base64');
  }

  /** A pseudonym for the name of a kind, table or column, which is spelled as the format demands of one. */
  identifier(name: string): string {
    const pseudonym = `unknown_${this.#pseudonyms.bytes(Buffer.from(name.padEnd(32))).toString('hex', 0, 6)}`;
    this.#listed?.set(name, this.#listed.get(name) ?? pseudonym);
    return pseudonym;
  }

  apply(privacy: Privacy, text: string, row: Row = {}): string | undefined {
    if (privacy === 'remove') return undefined;
    if (privacy === 'pseudonym') return this.pseudonym(text);
    if (typeof privacy !== 'function')
      return (privacy === 'keep' ? NUMBER_OR_TIME : privacy.keepIf).test(text) ? text : this.pseudonym(text);
    try {
      return privacy(text, this, row);
    } catch {
      return undefined;
    }
  }
}
