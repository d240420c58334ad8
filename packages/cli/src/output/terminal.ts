import type { Writable } from 'node:stream';
import { type Line, layOut, PLAIN, type Screen } from './line.js';

export interface OutputMode {
  readonly json: boolean;
  readonly quiet: boolean;
  readonly verbose: boolean;
}

export const USUAL_COLUMNS = 80;

// C0 and C1 controls, line and paragraph separators, and the marks that reorder text.
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is being removed
const HARMFUL = /[\u0000-\u001f\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** Spells out what a terminal would obey. The escapes are JSON's, so JSON text keeps its meaning. */
export function harmless(text: string): string {
  return text.replace(HARMFUL, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Only a terminal gets wrapping and colour. */
function screenOf({ isTTY, columns }: NodeJS.WriteStream): Screen {
  if (!isTTY) return PLAIN;
  return { columns: columns || USUAL_COLUMNS, colour: !process.env.NO_COLOR && process.env.TERM !== 'dumb' };
}

/** All output goes through here, where it is made harmless and cleared of the passwords in URLs. */
export class Terminal implements OutputMode {
  readonly json: boolean;
  readonly quiet: boolean;
  readonly verbose: boolean;
  readonly #secrets: readonly (readonly [text: string, shown: string])[];
  #results: NodeJS.WriteStream = process.stdout;
  #statusShown = false;
  #written: Promise<unknown> = Promise.resolve();
  #lostOutput: Error | undefined;

  constructor(argv: readonly string[], { json, quiet, verbose }: OutputMode) {
    this.json = json;
    this.quiet = quiet;
    this.verbose = verbose;
    const settings = Object.keys(process.env).filter((name) => name.startsWith('USERCOPY_'));
    this.#secrets = [...argv, ...settings.map((name) => process.env[name] ?? '')].flatMap(urlSecrets);
    // Failures reach the writers' callbacks. Without a listener they would also crash the process.
    process.stdout.on('error', () => {});
    process.stderr.on('error', () => {});
  }

  /** Hands stdout over to an archive. Results then go to stderr. */
  reserveStdout(): Writable {
    this.#results = process.stderr;
    return process.stdout;
  }

  /** Prints `data` with `--json`, and otherwise `lines`. */
  result(data: object, lines: Iterable<Line>): void {
    if (this.json) this.record(data);
    else this.#writeLines(this.#results, lines);
  }

  /** One line of JSON among the results. */
  record(data: object): void {
    this.#write(this.#results, `${this.#jsonLine(data)}\n`);
  }

  /** One line of a service's log, as JSON. `--json` keeps stdout for its one object. */
  log(data: object): void {
    this.#write(this.json ? process.stderr : this.#results, `${this.#jsonLine(data)}\n`);
  }

  /** A remark on stderr, which `--quiet` suppresses. */
  note(line: string): void {
    if (!this.quiet) this.errorLines([line]);
  }

  errorLines(lines: Iterable<Line>): void {
    this.#writeLines(process.stderr, lines);
  }

  /** Shows a line on stderr, which must be a terminal, until the next output replaces it. */
  status(line: string): void {
    const width = (process.stderr.columns || USUAL_COLUMNS) - 1;
    process.stderr.write(`\r${harmless(line).slice(0, width)}\u001b[K`);
    this.#statusShown = true;
  }

  /** Resolves when what was printed has left, so that a long listing need not pile up in memory. */
  async drained(): Promise<void> {
    await this.#written;
  }

  /** Waits until all output has left, and returns the exit code. A reader that has stopped reading is no failure. */
  async close(exitCode: number): Promise<number> {
    await this.#written;
    if (!this.#lostOutput) return exitCode;
    this.errorLines([`usercopy: The command ran, but its result could not be written: ${this.#lostOutput.message}`]);
    await this.#written;
    return exitCode || 1;
  }

  #jsonLine(data: object): string {
    return harmless(JSON.stringify(data, (_, value) => (typeof value === 'string' ? this.#hide(value) : value)));
  }

  #hide(text: string): string {
    return this.#secrets.reduce((hidden, [secret, shown]) => hidden.replaceAll(secret, shown), text);
  }

  #writeLines(stream: NodeJS.WriteStream, lines: Iterable<Line>): void {
    const screen = screenOf(stream);
    const rows = Array.from(lines).flatMap((line) => layOut(line, screen, (text) => harmless(this.#hide(text))));
    this.#write(stream, rows.map((row) => `${row}\n`).join(''));
  }

  #write(stream: NodeJS.WriteStream, text: string): void {
    if (this.#statusShown) process.stderr.write('\r\u001b[K');
    this.#statusShown = false;
    if (text === '') return;
    const written = new Promise<void>((resolve) => {
      stream.write(text, (error?: NodeJS.ErrnoException | null) => {
        const closed = error?.code === 'EPIPE' || error?.code === 'ERR_STREAM_DESTROYED';
        if (error && !closed && stream === process.stdout) this.#lostOutput ??= error;
        resolve();
      });
    });
    this.#written = this.#written.then(() => written);
  }
}

export const holdsPassword = (word: string): boolean => urlSecrets(word).length > 0;

/** A password is matched with the punctuation around it, so that a password such as `1` garbles nothing else. */
function urlSecrets(word: string): (readonly [string, string])[] {
  const inAuthority = /^(?:.*?\/\/)?[^:]*:(?!\/\/)(.+)@/s.exec(word)?.[1];
  const inQuery = /[?&;](password=[^&]+)/i.exec(word)?.[1];
  return [
    ...(inAuthority ? [[`:${inAuthority}@`, ':***@'] as const] : []),
    ...(inQuery ? [[inQuery, 'password=***'] as const] : []),
  ];
}
