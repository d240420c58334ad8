import type { Writable } from 'node:stream';

export interface OutputMode {
  readonly json: boolean;
  readonly quiet: boolean;
  readonly verbose: boolean;
}

// C0 and C1 controls, line and paragraph separators, and the marks that reorder text.
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is being removed
const HARMFUL = /[\u0000-\u001f\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** Spells out what a terminal would obey. The escapes are JSON's, so JSON text keeps its meaning. */
export function harmless(text: string): string {
  return text.replace(HARMFUL, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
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
  result(data: object, lines: Iterable<string>): void {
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

  errorLines(lines: Iterable<string>): void {
    this.#writeLines(process.stderr, lines);
  }

  /** Shows a line on stderr, which must be a terminal, until the next output replaces it. */
  status(line: string): void {
    const width = (process.stderr.columns || 80) - 1;
    process.stderr.write(`\r${harmless(line).slice(0, width)}\u001b[K`);
    this.#statusShown = true;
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

  #writeLines(stream: NodeJS.WriteStream, lines: Iterable<string>): void {
    this.#write(stream, Array.from(lines, (line) => `${harmless(this.#hide(line))}\n`).join(''));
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

/** A password is matched with the punctuation around it, so that a password such as `1` garbles nothing else. */
function urlSecrets(word: string): (readonly [string, string])[] {
  const inAuthority = /^(?:.*?\/\/)?[^:]*:(?!\/\/)(.+)@/s.exec(word)?.[1];
  const inQuery = /[?&;](password=[^&]+)/i.exec(word)?.[1];
  return [
    ...(inAuthority ? [[`:${inAuthority}@`, ':***@'] as const] : []),
    ...(inQuery ? [[inQuery, 'password=***'] as const] : []),
  ];
}
