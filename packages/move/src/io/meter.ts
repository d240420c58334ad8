import type { Progress, StepOptions } from '../options.js';

/** Returns a function that adds to the work done in a stage. It throws once the step has been aborted. */
export function meter(
  { onProgress, signal }: StepOptions,
  step: Progress['step'],
  stage: string,
  unit: Progress['unit'],
  total?: number,
): (amount: number) => void {
  let done = 0;
  onProgress?.({ step, stage, unit, done, total });
  return (amount) => {
    signal?.throwIfAborted();
    done += amount;
    onProgress?.({ step, stage, unit, done, total });
  };
}
