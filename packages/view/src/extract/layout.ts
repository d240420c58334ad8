import type { Report } from '#model';
import { NAME_CHANGED, NAME_TAKEN, TOO_DEEP } from './findings.js';
import { comparableName, safeName } from './safe-name.js';

/** In bytes. With a file's name, this leaves room for the output directory within the 1,024 of macOS. */
const LONGEST_DIRECTORY = 600;

/** Gives everything a path of its own, relative to the output directory, and reports where that is not its name. */
export class Layout {
  readonly #report: Report;
  /** For each path that is taken, the last number that a twin has got. */
  readonly #taken = new Map<string, number>();
  readonly #overflows = new Map<string, string>();

  constructor(report: Report) {
    this.#report = report;
  }

  /** A new path in `directory`, which is one of this layout's or a fixed name. */
  claim(directory: string, wanted: string): string {
    const safe = `${directory}/${safeName(wanted)}`;
    let path = safe;
    let number = this.#taken.get(comparableName(safe)) ?? 1;
    while (this.#taken.has(comparableName(path))) path = `${directory}/${safeName(wanted, ` (${++number})`)}`;
    this.#taken.set(comparableName(path), 1).set(comparableName(safe), number);
    if (path !== `${directory}/${wanted}`) {
      this.#report.add(path === safe ? NAME_CHANGED : NAME_TAKEN, areaOf(path), {
        detail: `${JSON.stringify(wanted)} is ${path}`,
      });
    }
    return path;
  }

  /** The same for a directory, which must leave room for what is in it. */
  claimDirectory(directory: string, wanted: string): string {
    if (Buffer.byteLength(`${directory}/${safeName(wanted)}`) <= LONGEST_DIRECTORY)
      return this.claim(directory, wanted);
    const area = areaOf(directory);
    const overflow = this.#overflows.get(area) ?? this.claim(area, 'Deep folders');
    this.#overflows.set(area, overflow);
    const path = this.claim(overflow, wanted);
    this.#report.add(TOO_DEEP, area, { detail: `${JSON.stringify(wanted)} in ${directory} is ${path}` });
    return path;
  }
}

function areaOf(path: string): string {
  return path.split('/', 1)[0] as string;
}
