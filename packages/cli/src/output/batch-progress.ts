import type { BatchProgress } from '../../../core/src/batch/tally.js';
import { formatBytes, formatDuration, formatNumber } from './format.js';
import type { Terminal } from './terminal.js';

const BAR_WIDTH = 10;
const REDRAW_MS = 100;
const LINE_MS = 10_000;

/** `seconds` have passed since the stage began. */
export function batchProgressLine({ stage, done, total, failed, bytes }: BatchProgress, seconds: number, bar: boolean) {
  const filled = '#'.repeat(Math.floor((done / total) * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
  const hasRate = seconds >= 1 && done > 0;
  return [
    `${stage}${bar ? ` [${filled}]` : ''} ${formatNumber(done)}/${formatNumber(total)}`,
    failed > 0 && `${formatNumber(failed)} failed`,
    bytes > 0 && formatBytes(bytes),
    hasRate && `${formatNumber((done / seconds) * 3600)} users/h`,
    hasRate && done < total && `${formatDuration(((total - done) * seconds) / done)} left`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** A bar on a terminal. Elsewhere a line when a stage ends, and now and then before. */
export function batchProgress(terminal: Terminal): (progress: BatchProgress) => void {
  const bar = process.stderr.isTTY && process.env.TERM !== 'dumb';
  let stage = { name: '', startedAt: 0 };
  let shownAt = performance.now();
  return (progress) => {
    const now = performance.now();
    if (progress.stage !== stage.name) stage = { name: progress.stage, startedAt: now };
    const isDue = progress.done === progress.total || (bar && progress.done === 0);
    if (terminal.quiet || !(isDue || now - shownAt >= (bar ? REDRAW_MS : LINE_MS))) return;
    shownAt = now;
    const line = batchProgressLine(progress, (now - stage.startedAt) / 1000, bar);
    if (bar) terminal.status(line);
    else terminal.note(line);
  };
}
