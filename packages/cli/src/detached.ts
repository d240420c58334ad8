import { fstatSync, readFileSync } from 'node:fs';
import { isatty } from 'node:tty';

const [STDIN, STDOUT, STDERR] = [0, 1, 2];
/** The open flags of a descriptor that can only be written, as Linux prints them. */
const WRITE_ONLY = /^flags:\s*\d*1$/m;

/**
 * Whether the command was started to outlive its terminal. `nohup` says so by ignoring SIGHUP, but Node resets that
 * before any script runs, so this goes by nohup's other traces.
 */
export function isDetached(): boolean {
  if ([STDIN, STDOUT, STDERR].some((descriptor) => isatty(descriptor))) return false;
  if (/(^|\/)nohup$/.test(process.env._ ?? '')) return true;
  try {
    // Nobody waits at the other end of a file. And where stdin was a terminal, nohup leaves one that cannot be read.
    const stderr = fstatSync(STDERR);
    return (
      stderr.isFile() || stderr.isCharacterDevice() || WRITE_ONLY.test(readFileSync('/proc/self/fdinfo/0', 'utf8'))
    );
  } catch {
    return false;
  }
}
