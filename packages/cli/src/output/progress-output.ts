import type { Terminal } from './terminal.js';

const REDRAW_MS = 100;
const LINE_MS = 10_000;

/** On a terminal one line that is redrawn; elsewhere a new line now and then. */
export class ProgressOutput {
  readonly hasBar = process.stderr.isTTY && process.env.TERM !== 'dumb';
  readonly #terminal: Terminal;
  #shownAt = performance.now();

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  /** Asks for the line only if it is time for one, or if it is `urgent`. */
  show(line: () => string, urgent: boolean): void {
    const now = performance.now();
    if (this.#terminal.quiet || !(urgent || now - this.#shownAt >= (this.hasBar ? REDRAW_MS : LINE_MS))) return;
    this.#shownAt = now;
    if (this.hasBar) this.#terminal.status(line());
    else this.#terminal.note(line());
  }
}

export function progressBar(done: number, total: number, width: number): string {
  return `[${'#'.repeat(Math.min(width, Math.floor((done / total) * width))).padEnd(width, '-')}]`;
}
