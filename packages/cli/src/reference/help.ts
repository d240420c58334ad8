import type { CommandGroup, Description } from '../command.js';
import { legacyDescription, oxOptions } from '../legacy/description.js';
import { globalOptions } from '../options/global.js';
import { connectionParagraphs, everydayExamples, TAGLINE } from './general.js';
import {
  connectionNames,
  connectionSections,
  type Definition,
  globalSection,
  optionDefinition,
  ownSections,
  type Section,
  usageLine,
} from './sections.js';

/** A longer term gets a line of its own, so that it does not squeeze every description. */
const WIDEST_TERM = 26;

/** The help on the first of `topics` that has one, or else the overview. */
export function help(topics: readonly string[], groups: readonly CommandGroup[]): string[] {
  const commands = groups.flatMap((group) => group.commands);
  for (const topic of topics) {
    if (topic === 'connection') return connectionHelp();
    const command = commands.find(({ name }) => name === topic);
    if (command) return commandHelp(command);
  }
  return overviewHelp(groups);
}

function overviewHelp(groups: readonly CommandGroup[]): string[] {
  const width = Math.max(...groups.flatMap(({ commands }) => commands.map(({ name }) => name.length)));
  const listed = groups.flatMap(({ title, commands }) => [
    `  ${title}`,
    ...columns(commands.map(({ name, summary }) => [`  ${name.padEnd(width)}`, summary])),
  ]);
  return [
    ...wrap(TAGLINE),
    '',
    'Usage: usercopy COMMAND [options]',
    ...block('Commands', listed),
    ...examplesBlock(everydayExamples),
    ...sectionBlock(globalSection),
    ...block('More help', [
      ...columns([
        ['usercopy COMMAND --help', 'The options of a command. Also: man usercopy-COMMAND.'],
        [
          'usercopy help connection',
          `How to reach an installation from another host: ${namesOnly(globalOptions.filter(({ group }) => group === 'connection'))} and others.`,
        ],
        ['usercopy -c 1 --help', `${legacyDescription.summary} It takes ${namesOnly(oxOptions)}.`],
      ]),
    ]),
  ];
}

export function commandHelp(command: Description): string[] {
  const connection = connectionNames(command);
  return [
    ...introduction(command),
    ...ownSections(command).flatMap(sectionBlock),
    ...(connection.length > 0
      ? block('Connection ("usercopy help connection" explains these)', indented(connection.join(', ')))
      : []),
    ...block(
      'Global options ("usercopy --help" explains these)',
      indented(namesOnly(globalOptions.filter(({ group }) => group === 'global'))),
    ),
    ...examplesBlock(command.examples),
  ];
}

/** Scripts may have captured it, so it stays one plain list. */
export function legacyHelp(): string[] {
  const list = (definitions: readonly Definition[]) => columns(definitions, Infinity);
  return [
    ...introduction(legacyDescription),
    ...block('Options', list(legacyDescription.options.map(optionDefinition))),
    ...block('Global options', list(globalOptions.map(optionDefinition))),
    ...examplesBlock(legacyDescription.examples),
  ];
}

function connectionHelp(): string[] {
  return [
    ...connectionParagraphs.flatMap((paragraph) => ['', ...wrap(paragraph)]).slice(1),
    ...connectionSections.flatMap(sectionBlock),
  ];
}

function introduction(command: Description): string[] {
  return [
    ...wrap(command.summary),
    '',
    ...wrap(usageLine(command), 7).map((line, index) => (index === 0 ? 'Usage: ' : '').padEnd(7) + line),
    ...command.paragraphs.flatMap((paragraph) => ['', ...wrap(paragraph)]),
  ];
}

function examplesBlock(examples: Description['examples']): string[] {
  return block(
    'Examples',
    examples.flatMap((example) => [`  # ${example.description}`, `  ${example.command}`]),
  );
}

function sectionBlock({ title, definitions }: Section): string[] {
  return block(title, columns(definitions));
}

function namesOnly(options: Description['options']): string {
  return options.map(({ name }) => `--${name}`).join(', ');
}

function indented(text: string): string[] {
  return wrap(text, 2).map((line) => `  ${line}`);
}

function block(title: string, lines: readonly string[]): string[] {
  return ['', `${title}:`, ...lines];
}

function columns(definitions: readonly Definition[], widest = WIDEST_TERM): string[] {
  const indent = Math.min(widest, Math.max(...definitions.map(([term]) => term.length))) + 4;
  return definitions.flatMap(([term, text]) => {
    const lines = [...(term.length > widest ? [''] : []), ...wrap(text, indent)];
    return lines.map((line, index) => ((index === 0 ? `  ${term}` : '').padEnd(indent) + line).trimEnd());
  });
}

function wrap(text: string, indent = 0): string[] {
  const width = Math.max(30, Math.min(process.stdout.columns || 100, 120) - 1 - indent);
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + 1 + word.length <= width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}
