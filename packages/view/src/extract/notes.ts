import type { Value } from '#archive';
import type { Shelf } from '../inspect/shelf.js';
import type { Extraction } from './extraction.js';

export type Fields = Readonly<Record<string, Value | undefined>>;

/** A heading and the fields that have a value, as plain text. */
export function noteText(heading: string, fields: Fields): string {
  const lines = Object.entries(fields).flatMap(([label, value]) => (value ? `${label}: ${value}\n` : []));
  return `${heading}\n${lines.join('')}`;
}

/** What OX knows about files and a file system cannot hold, collected in one text file. */
export class Descriptions {
  readonly #extraction: Extraction;
  readonly #area: string;
  readonly #texts: Shelf<string>;

  constructor(extraction: Extraction, area: string) {
    this.#extraction = extraction;
    this.#area = area;
    this.#texts = extraction.shelf();
  }

  add(path: string, fields: Fields): void {
    if (Object.values(fields).some(Boolean)) this.#texts.put(this.#area, `${noteText(path, fields)}\n`);
  }

  async write(): Promise<void> {
    const { output, layout } = this.#extraction;
    for (const area of this.#texts.keys())
      await output.text(layout.claim(area, 'Descriptions.txt'), this.#texts.get(area));
  }
}
