import type { Progress } from '#move';
import { formatBytes, formatDuration, formatNumber } from './format.js';
import { ProgressOutput, progressBar } from './progress-output.js';
import type { Terminal } from './terminal.js';

const BAR_WIDTH = 16;

/** A bar on a terminal; elsewhere a line now and then. `--verbose` adds a line for each stage. */
export class ProgressDisplay {
  readonly #terminal: Terminal;
  readonly #output: ProgressOutput;
  #stage = { name: '', startedAt: 0, doneAtStart: 0 };

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
    this.#output = new ProgressOutput(terminal);
  }

  update(progress: Progress): void {
    if (this.#terminal.quiet) return;
    const now = performance.now();
    const name = `${progress.step}: ${progress.stage}`;
    const isNew = name !== this.#stage.name;
    if (isNew) {
      this.#stage = { name, startedAt: now, doneAtStart: progress.done };
      if (this.#terminal.verbose) this.#terminal.note(name);
    }
    const seconds = (now - this.#stage.startedAt) / 1000;
    const rate = seconds < 0.5 ? 0 : (progress.done - this.#stage.doneAtStart) / seconds;
    const { hasBar } = this.#output;
    this.#output.show(() => progressLine(progress, rate, hasBar), isNew && hasBar);
  }
}

/** `rate` is in units a second, and 0 while it is unknown. */
export function progressLine({ step, stage, unit, done, total }: Progress, rate: number, bar: boolean): string {
  const amount = unit === 'bytes' ? formatBytes : formatNumber;
  const suffix = unit === 'rows' ? ' rows' : '';
  return [
    `${step}: ${stage}`,
    bar && total ? progressBar(done, total, BAR_WIDTH) : '',
    total ? `${amount(done)}/${amount(total)}${suffix}` : done > 0 ? amount(done) + suffix : '',
    rate > 0 ? `${amount(rate)}${suffix}/s` : '',
    rate > 0 && total && total > done ? `${formatDuration((total - done) / rate)} left` : '',
  ]
    .filter((part) => part !== '')
    .join(' ');
}
