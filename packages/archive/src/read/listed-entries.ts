import { createHash } from 'node:crypto';
import { ArchiveError, type Problem } from '#errors';
import type { Limits } from '../contracts.js';
import { alteredEntry, damage, errorOf, missingEntry, printable } from '../damage.js';
import { MANIFEST_ENTRY } from '../entry-names.js';
import { pastReadLimit } from '../limits.js';
import { splitLines } from '../lines.js';
import type { EntryDigest, Manifest } from '../schemas.js';
import { MIB } from '../sizes.js';
import type { ZipEntry } from './zip-directory.js';
import type { ZipReader } from './zip-reader.js';

/** The entries that the manifest lists, checked against it as they are read. */
export class ListedEntries {
  readonly zip: ZipReader;
  readonly digests: ReadonlyMap<string, EntryDigest>;
  readonly #limits: Limits;

  constructor(zip: ZipReader, manifest: Manifest, limits: Limits) {
    this.zip = zip;
    this.digests = new Map(Object.entries(manifest.entries));
    this.#limits = limits;
  }

  /** What can be told without reading any content. */
  problems(): Problem[] {
    const problems: Problem[] = [];
    for (const name of this.digests.keys()) {
      const entry = this.zip.entries.get(name);
      const problem = entry ? this.sizeProblem(entry) : missingEntry(name);
      if (problem) problems.push(problem);
    }
    for (const name of this.zip.entries.keys()) {
      if (this.digests.has(name) || name === MANIFEST_ENTRY) continue;
      const entry = printable(name.replace(/^\//, ''));
      const message = `The entry ${entry} is unexpected: the manifest does not list it. Remove it, or export anew.`;
      problems.push({ code: 'entry-unexpected', message, entry });
    }
    return problems;
  }

  sizeProblem({ name, size }: ZipEntry): Problem | undefined {
    const listed = this.digests.get(name)?.size;
    return size === listed ? undefined : alteredEntry(name, `it has ${size} bytes, but the manifest says ${listed}`);
  }

  /** Delivers whatever the entry holds, and throws after the last chunk unless that is what the manifest says. */
  async *content(name: string, blockSize?: number): AsyncGenerator<Buffer> {
    const entry = this.zip.entry(name);
    const hash = createHash('sha256');
    for await (const chunk of this.zip.content(entry, blockSize)) {
      hash.update(chunk);
      yield chunk;
    }
    const problem = this.sizeProblem(entry);
    if (problem) throw errorOf(problem);
    if (hash.digest('hex') !== this.digests.get(name)?.sha256) {
      throw errorOf(alteredEntry(name, "its SHA-256 is not the manifest's"));
    }
  }

  async *lines(entry: string): AsyncGenerator<string[]> {
    let notUtf8: number | undefined;
    yield* splitLines(this.content(entry), {
      maxLength: this.#limits.lineLength,
      tooLong: (line) => pastReadLimit(`Line ${line} of ${entry}`, this.#limits, 'lineLength', { entry, line }),
      notUtf8: (line) => {
        notUtf8 = line;
      },
    });
    if (notUtf8)
      throw damage('row-malformed', `${entry}, line ${notUtf8}: The row is not UTF-8.`, { entry, line: notUtf8 });
  }

  /**
   * Parses the entry's `batches` of lines, and gives an ArchiveError of `parse` its place. A bad line in an entry that
   * has the wrong hash is only a symptom, so then the entry is reported as altered.
   */
  async *parse<T>(
    entry: string,
    parse: (line: string) => T,
    batches: AsyncIterable<readonly string[]> = this.lines(entry),
  ): AsyncGenerator<T[]> {
    let line = 0;
    for await (const lines of batches) {
      const values: T[] = [];
      try {
        for (const text of lines) {
          line++;
          values.push(parse(text));
        }
      } catch (error) {
        if (!(error instanceof ArchiveError)) throw error;
        if (values.length > 0) yield values;
        const cause = await this.#alteration(entry);
        throw damage((cause ?? error).code, cause?.message ?? `${entry}, line ${line}: ${error.message}`, {
          entry,
          line,
        });
      }
      yield values;
    }
  }

  async #alteration(entry: string): Promise<ArchiveError | undefined> {
    try {
      for await (const _ of this.content(entry, MIB));
      return undefined;
    } catch (error) {
      if (error instanceof ArchiveError) return error;
      throw error;
    }
  }
}
