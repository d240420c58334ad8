import type { Description, Option } from '../command.js';
import { legacyDescription, oxOptions } from '../legacy/description.js';
import { globalOptions } from '../options/global.js';

export const TAGLINE = 'Move one OX App Suite user, with their private data and files, to another context or host.';

export type Definition = readonly [term: string, text: string];

export function usageLine({ name, usage }: Description): string {
  return ['usercopy', name, usage, '[options]'].filter((part) => part !== '').join(' ');
}

export function optionDefinition({ name, short, value, repeatable, env, description }: Option): Definition {
  return [
    `${short ? `-${short}, ` : ''}--${name}${value ? ` ${value}` : ''}`,
    `${description}${repeatable ? ' Can be repeated.' : ''}${env ? ` Variable: ${env}.` : ''}`,
  ];
}

/** A command's arguments, then its own options. */
export function definitionsOf(command: Description): Definition[] {
  return [
    ...(command.arguments ?? []).map(({ name, description }): Definition => [name, description]),
    ...command.options.map(optionDefinition),
  ];
}

export function overviewHelp(commands: readonly Description[]): string[] {
  return [
    ...wrap(TAGLINE),
    '',
    'Usage: usercopy COMMAND [options]',
    `       ${usageLine(legacyDescription)}`,
    ...block('Commands', columns(commands.map(({ name, summary }) => [name, summary]))),
    ...block('Global options', columns(globalOptions.map(optionDefinition))),
    ...block("Options of OX's own tool, without a command", columns(oxOptions.map(optionDefinition))),
    ...block('Examples', [
      '  usercopy export --context 1 --user anna --output anna.zip',
      '  usercopy import anna.zip --context 42',
      '  usercopy verify anna.zip --context 42 --user anna',
    ]),
    '',
    'More: "usercopy COMMAND --help" and "man usercopy".',
  ];
}

export function commandHelp(command: Description): string[] {
  return [
    command.summary,
    '',
    `Usage: ${usageLine(command)}`,
    ...command.paragraphs.flatMap((paragraph) => ['', ...wrap(paragraph)]),
    ...block(command.arguments ? 'Arguments and options' : 'Options', columns(definitionsOf(command))),
    ...block('Global options', columns(globalOptions.map(optionDefinition))),
    ...block(
      'Examples',
      command.examples.flatMap((example) => [`  # ${example.description}`, `  ${example.command}`]),
    ),
  ];
}

function block(title: string, lines: readonly string[]): string[] {
  return ['', `${title}:`, ...lines];
}

function columns(definitions: readonly Definition[]): string[] {
  const indent = Math.max(...definitions.map(([term]) => term.length)) + 4;
  return definitions.flatMap(([term, text]) =>
    wrap(text, indent).map((line, index) => (index === 0 ? `  ${term}` : '').padEnd(indent) + line),
  );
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
