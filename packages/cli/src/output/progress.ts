import type { Progress } from '../../../core/src/options.js';
import { formatBytes, formatDuration, formatNumber } from './format.js';
import type { Terminal } from './terminal.js';

const BAR_WIDTH = 16;
const REDRAW_MS = 100;
const LINE_MS = 10_000;

/** A bar on a terminal; elsewhere a line now and then. `--verbose` adds a line for each stage. */
export class ProgressDisplay {
  readonly #terminal: Terminal;
  readonly #bar = process.stderr.isTTY && process.env.TERM !== 'dumb';
  #stage = { name: '', startedAt: 0, doneAtStart: 0 };
  #shownAt = performance.now();

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  update(progress: Progress): void {
    if (this.#terminal.quiet) return;
    const now = performance.now();
    const name = `${progress.step}: ${progress.stage}`;
    if (name !== this.#stage.name) {
      this.#stage = { name, startedAt: now, doneAtStart: progress.done };
      if (this.#terminal.verbose) this.#terminal.note(name);
      if (this.#bar) this.#shownAt = Number.NEGATIVE_INFINITY;
    }
    if (now - this.#shownAt < (this.#bar ? REDRAW_MS : LINE_MS)) return;
    this.#shownAt = now;
    const seconds = (now - this.#stage.startedAt) / 1000;
    const rate = seconds < 0.5 ? 0 : (progress.done - this.#stage.doneAtStart) / seconds;
    const line = progressLine(progress, rate, this.#bar);
    if (this.#bar) this.#terminal.status(line);
    else this.#terminal.note(line);
  }
}

/** `rate` is in units a second, and 0 while it is unknown. */
export function progressLine({ step, stage, unit, done, total }: Progress, rate: number, bar: boolean): string {
  const amount = unit === 'bytes' ? formatBytes : formatNumber;
  const suffix = unit === 'rows' ? ' rows' : '';
  const filled = total ? Math.min(BAR_WIDTH, Math.floor((done / total) * BAR_WIDTH)) : 0;
  return [
    `${step}: ${stage}`,
    bar && total ? `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}]` : '',
    total ? `${amount(done)}/${amount(total)}${suffix}` : done > 0 ? amount(done) + suffix : '',
    rate > 0 ? `${amount(rate)}${suffix}/s` : '',
    rate > 0 && total && total > done ? `${formatDuration((total - done) / rate)} left` : '',
  ]
    .filter((part) => part !== '')
    .join(' ');
}
