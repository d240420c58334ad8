import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { debianCommand, onCleanup, runCli, tempDirectory } from '../support/index.js';

/** How to start each shell without the machine's settings, and what it needs before it can load the script. */
const SHELLS = {
  bash: { start: 'bash --norc -i', load: 'source ../script' },
  zsh: { start: 'zsh -f -i', load: 'autoload compinit; fpath=(.. $fpath); compinit -u -D' },
  fish: { start: 'fish --no-config -i', load: 'set fish_autosuggestion_enabled 0; source ../script' },
};

/** What is typed after `usercopy`, and the words that the command then gets. */
const LINES = [
  ['expo\t--incl\tsig\t', 'export|--include|signatures'],
  ['export --include=ui\t', 'export|--include|ui-settings'],
  ['--json vali\tmy\t', '--json|validate|my user.zip'],
  ['import x --identity key\t--display\tA', 'import|x|--identity|key.txt|--display-name|A'],
  ['copy --to-ox-config k\t', 'copy|--to-ox-config|kept/'],
  ['export -o my\t-u key\t', 'export|-o|my user.zip|-u|key'],
  ['validate --incl\t', 'validate|--incl'],
  ['help conn\t', 'help|connection'],
  ['completion z\t', 'completion|zsh'],
];

/** Presses Tab in a real shell on a real terminal. The `usercopy` there only records its arguments. */
export async function expectToComplete(shell: keyof typeof SHELLS): Promise<void> {
  const home = tempDirectory();
  const [cwd, calls] = [join(home, 'work'), join(home, 'calls')];
  mkdirSync(join(cwd, 'kept'), { recursive: true });
  for (const file of [join(cwd, 'my user.zip'), join(cwd, 'key.txt'), calls]) writeFileSync(file, '');
  writeFileSync(join(home, shell === 'zsh' ? '_usercopy' : 'script'), (await runCli(['completion', shell])).stdout);
  writeFileSync(join(home, 'usercopy'), `#!/bin/sh\nIFS='|'; echo "$*" >> '${calls}'\n`, { mode: 0o755 });

  const { path } = await debianCommand('script', ['bsdutils']);
  const env = { PATH: `${home}:${process.env.PATH}`, HOME: home, TERM: 'xterm', LANG: 'C.UTF-8' };
  const terminal = spawn(path, ['-qec', SHELLS[shell].start, '/dev/null'], { cwd, env });
  const closed = once(terminal, 'close');
  onCleanup(() => terminal.kill('SIGKILL') && closed);
  let screen = '';
  terminal.stdout.on('data', (chunk) => (screen += chunk));

  const recorded = () => readFileSync(calls, 'utf8').split('\n').slice(0, -1);
  terminal.stdin.write(`${SHELLS[shell].load}\n`);
  for (const [index, [typed]] of LINES.entries()) {
    terminal.stdin.write(`usercopy ${typed}\n`);
    await vi.waitFor(() => expect(recorded(), screen).toHaveLength(index + 1), { timeout: 60_000, interval: 10 });
  }
  // zsh puts "=" after an option, and takes a slash back when the line ends there.
  expect(recorded().map((line) => line.replace('=', '|').replace(/kept$/, 'kept/'))).toEqual(
    LINES.map(([, words]) => words),
  );
}
