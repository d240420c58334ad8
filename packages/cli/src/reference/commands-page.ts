import type { Description } from '../command.js';
import { commandGroups, commands } from '../commands/index.js';
import { exitCodes } from '../exit-codes.js';
import { legacyDescription } from '../legacy/description.js';
import { legacyExitCodes } from '../legacy/exit-codes.js';
import { connectionParagraphs, generalParagraphs, jsonParagraph } from './general.js';
import {
  connectionNames,
  connectionSections,
  type Definition,
  globalSection,
  ownSections,
  type Section,
  usageLine,
} from './sections.js';

/** docs/commands.md. */
export function commandsPage(): string {
  const blocks = [
    '# Commands',
    '<!-- Generated from packages/cli/src/commands by `npx tsx scripts/generate-commands-page.ts`. -->',
    ...commandGroups.map((group) =>
      table(
        [group.title, ''],
        group.commands.map(({ name, summary }) => [`[${name}](#${name})`, summary]),
      ),
    ),
    ...generalParagraphs.map(markdown),
    '## Global options',
    optionTable(globalSection),
    '## Connection options',
    ...connectionParagraphs.map(markdown),
    ...connectionSections.map(optionTable),
    '## JSON output',
    markdown(jsonParagraph),
    '## Exit codes',
    exitTable(exitCodes),
    ...commands.flatMap((command) => [`## ${command.name}`, ...describe(command)]),
    '## Without a command',
    ...describe(legacyDescription),
    exitTable(legacyExitCodes),
    "[Coming from OX's tool](coming-from-ox.md) says what differs.",
  ];
  return `${blocks.join('\n\n')}\n`;
}

function describe(command: Description): string[] {
  const examples = command.examples.map((example) => `# ${example.description}\n${example.command}`);
  return [
    `\`\`\`\n${usageLine(command)}\n\`\`\``,
    ...[command.summary, ...command.paragraphs].map(markdown),
    ...ownSections(command).map(optionTable),
    ...(connectionNames(command).length > 0 ? ['It also takes the [connection options](#connection-options).'] : []),
    `\`\`\`sh\n${examples.join('\n')}\n\`\`\``,
  ];
}

function optionTable({ title, definitions }: Section): string {
  return table(
    [title, 'Meaning'],
    definitions.map(([term, text]) => [`\`${term}\``, text]),
  );
}

function exitTable(codes: readonly { readonly code: number; readonly meaning: string }[]): string {
  return table(
    ['Exit', 'Meaning'],
    codes.map(({ code, meaning }) => [String(code), meaning]),
  );
}

function table(head: Definition, rows: readonly Definition[]): string {
  const line = ([term, text]: Definition) =>
    `| ${[term, markdown(text)].map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(head), '|---|---|', ...rows.map(line)].join('\n');
}

/** Sets options, variables, paths and URLs as code. */
export function markdown(text: string): string {
  const code = /(?<=^|[ (])(--?[A-Za-z][\w=-]*|\$?[A-Z]+_[A-Z_]+(=\w+)?|(\w+:\/|~)?\/[\w./:@-]*\w|\*)/g;
  return text.replaceAll('<', '&lt;').replace(code, '`$1`');
}
