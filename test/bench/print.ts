import type { Sample } from './measure.js';

export function print(what: string, result: string): void {
  console.log(`${what.padEnd(28)}${result}`);
}

export function seconds(sample: Sample): string {
  return `${sample.seconds.toFixed(sample.seconds < 1 ? 3 : 2)} s`;
}

export function compared(ours: Sample, other: Sample, name = 'baseline'): string {
  const ratio = (ours.seconds / other.seconds).toFixed(2);
  return `ratio ${ratio}: ${seconds(ours)} in ${Math.round(ours.megabytes)} MB, ${name} ${seconds(other)}`;
}
