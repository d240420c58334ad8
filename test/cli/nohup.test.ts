// @module-tag slow
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { CLI } from '../support/cli.js';
import { onCleanup, tempDirectory } from '../support/index.js';
import { loginsOf, stallImports, twoContexts } from './two-contexts.js';

test.each([
  ['into a file', 'sh', 'exec nohup "$@" >nohup.out 2>&1'],
  ['into a pipe, from bash', 'bash', 'nohup "$@"'],
  ['into a pipe, with the stdin that replaces a terminal', 'sh', 'exec nohup "$@" 0>/dev/null'],
])('a copy under nohup outlives a hang-up when it writes %s', async (_, shell, line) => {
  const on = await twoContexts();
  const stall = await stallImports(on);
  const copy = [process.execPath, CLI, 'copy', '--from-context', '1', '--user', 'anna', '--to-context', '2'];
  const env = { PATH: process.env.PATH, USERCOPY_OX_CONFIG: on.oxConfig, USERCOPY_STATE_DIR: tempDirectory() };
  const child = spawn(shell, ['-c', line, shell, ...copy], { cwd: tempDirectory(), env });
  const exit = once(child, 'exit');
  onCleanup(() => child.kill('SIGKILL'));
  await stall.reached();

  child.kill('SIGHUP');
  await stall.release();

  expect(await exit).toEqual([0, null]);
  expect(await loginsOf(on, 2)).toContainEqual([5, 'anna']);
});
