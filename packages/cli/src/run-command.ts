import { UsageError } from '#errors';
import type { Command } from './command.js';
import { commands } from './commands/index.js';
import { exitCodeOf } from './exit-codes.js';
import { watchInterrupts } from './interrupts.js';
import { showFailure } from './output/failure.js';
import { ProgressDisplay } from './output/progress.js';
import type { Terminal } from './output/terminal.js';
import { parse } from './parse.js';
import { suggestion } from './suggestion.js';
import type { Word } from './words.js';

/** `words` is the whole command line, the command's name included. */
export async function runCommand(command: Command | undefined, words: Word[], terminal: Terminal): Promise<number> {
  const interrupts = watchInterrupts(terminal);
  const progress = new ProgressDisplay(terminal);
  const fail = (error: unknown, data?: object) => {
    showFailure(terminal, error, data);
    return terminal.close(interrupts.exitCode() ?? exitCodeOf(error));
  };
  process.once('uncaughtException', (error) => void fail(error).then(process.exit));

  try {
    if (!command) throw noCommand(words);
    const name = words.find((word) => word.type === 'argument');
    const input = parse(
      command,
      words.filter((word) => word !== name),
    );
    // Decided here, so that not even an early error can land in the pipe that expects an archive.
    if (input.declares('output') && input.text('output') === '-') terminal.reserveStdout();
    const step = { signal: interrupts.signal, onProgress: progress.update.bind(progress) };
    const { data, lines, error } = await command.run({ input, terminal, step });
    if (!error || !terminal.json) terminal.result({ ok: true, ...data }, lines);
    return error ? fail(error, data) : terminal.close(0);
  } catch (error) {
    return fail(error);
  }
}

function noCommand(words: readonly Word[]): UsageError {
  const word = words.find(({ type }) => type !== 'option');
  const names = commands.map(({ name }) => name);
  const next = `The commands are ${names.join(', ')}. See "usercopy --help".`;
  if (!word) return new UsageError('missing-command', `Name a command. ${next}`);
  if (word.type === 'unknown') {
    return new UsageError('unknown-option', `There is no option ${word.text} before a command. ${next}`);
  }
  return new UsageError(
    'unknown-command',
    `There is no command "${word.text}".${suggestion(word.text, names)} ${next}`,
  );
}
