import { commandGroups, commands } from './commands/index.js';
import { isLegacyCall } from './legacy/description.js';
import { globalOptions } from './options/global.js';
import { Terminal } from './output/terminal.js';
import { suggestion } from './suggestion.js';
import { hasOption, readWords } from './words.js';

/** Runs one command line to its end, output flushed, and returns the exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  const leading = readWords(argv, globalOptions).find((word) => word.type !== 'option');
  const command = commands.find(({ name }) => leading?.type === 'argument' && name === leading.text);
  // The commands share letters with the old command line, so `exprot -c 1` is a mistyped command.
  const mistyped =
    /^\w/.test(argv[0] ?? '') &&
    suggestion(
      argv[0] ?? '',
      commands.map(({ name }) => name),
    ) !== '';
  if (!command && !mistyped && isLegacyCall(argv)) return (await import('./legacy/run-legacy.js')).runLegacy(argv);

  const words = readWords(argv, [...(command?.options ?? []), ...globalOptions]);
  const given = (name: string) => hasOption(words, name);
  const terminal = new Terminal(argv, { json: given('json'), quiet: given('quiet'), verbose: given('verbose') });

  if (given('version')) {
    const version = (await import('#move')).toolVersion();
    terminal.result({ ok: true, version }, [`usercopy ${version}`]);
    return terminal.close(0);
  }
  if (given('help') || leading?.text === 'help' || argv.length === 0) {
    const topics = words.flatMap((word) => (word.type === 'argument' ? [word.text] : []));
    const lines = (await import('./reference/help.js')).help(topics, commandGroups);
    if (argv.length > 0) {
      terminal.result({ ok: true, help: lines.join('\n') }, lines);
      return terminal.close(0);
    }
    terminal.errorLines([...lines, '']);
  }
  return (await import('./run-command.js')).runCommand(command, words, terminal);
}
