import { constants } from 'node:os';
import { InterruptedError } from '#errors';
import { isDetached } from './detached.js';
import type { Terminal } from './output/terminal.js';

export interface Interrupts {
  readonly signal: AbortSignal;
  /** The shell's code for the first signal, if one came. */
  exitCode(): number | undefined;
}

/** Turns signals into an abort. None ends the process: the running step must get to undo its work. */
export function watchInterrupts(terminal: Terminal): Interrupts {
  const controller = new AbortController();
  let exitCode: number | undefined;
  const detached = isDetached();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      if (name === 'SIGHUP' && detached) return;
      terminal.note(
        exitCode === undefined
          ? `Got ${name}: stopping and cleaning up.`
          : `Still cleaning up. If you must stop it, run "kill -9 ${process.pid}" and then "usercopy cleanup".`,
      );
      exitCode ??= 128 + constants.signals[name];
      controller.abort(new InterruptedError('interrupted', `Interrupted by ${name}.`));
    });
  }
  return { signal: controller.signal, exitCode: () => exitCode };
}
