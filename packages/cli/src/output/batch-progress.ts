import type { BatchProgress } from '#batch';
import { formatBytes, formatDuration, formatNumber } from './format.js';
import { ProgressOutput, progressBar } from './progress-output.js';
import type { Terminal } from './terminal.js';

const BAR_WIDTH = 10;

/** `seconds` have passed since the stage began. */
function batchProgressLine({ stage, done, total, failed, bytes }: BatchProgress, seconds: number, bar: boolean) {
  const hasRate = seconds >= 1 && done > 0;
  return [
    `${stage}${bar ? ` ${progressBar(done, total, BAR_WIDTH)}` : ''} ${formatNumber(done)}/${formatNumber(total)}`,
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
  const output = new ProgressOutput(terminal);
  let stage = { name: '', startedAt: 0 };
  return (progress) => {
    const now = performance.now();
    if (progress.stage !== stage.name) stage = { name: progress.stage, startedAt: now };
    const urgent = progress.done === progress.total || (output.hasBar && progress.done === 0);
    output.show(() => batchProgressLine(progress, (now - stage.startedAt) / 1000, output.hasBar), urgent);
  };
}
