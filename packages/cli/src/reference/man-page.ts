import { toolVersion } from '#move';
import type { Description } from '../command.js';
import { commands } from '../commands/index.js';
import { exitCodes } from '../exit-codes.js';
import { legacyDescription } from '../legacy/description.js';
import { legacyExitCodes } from '../legacy/exit-codes.js';
import { globalOptions } from '../options/global.js';
import { generalParagraphs, jsonParagraph } from './general.js';
import { type Definition, definitionsOf, optionDefinition, TAGLINE, usageLine } from './help.js';

/** usercopy(1), in roff. */
export function manPage(): string {
  return [
    `.TH USERCOPY 1 "" "usercopy ${toolVersion()}" "User Commands"`,
    '.nh',
    '.ad l',
    '.SH NAME',
    `usercopy \\- ${roff(TAGLINE.replace(/^M/, 'm').replace(/\.$/, ''))}`,
    '.SH SYNOPSIS',
    ...[...commands, legacyDescription].flatMap((command) => [roff(usageLine(command)), '.br']).slice(0, -1),
    '.SH DESCRIPTION',
    ...paragraphs([...generalParagraphs, jsonParagraph]).slice(1),
    '.SH GLOBAL OPTIONS',
    ...definitions(globalOptions.map(optionDefinition)),
    '.SH COMMANDS',
    ...commands.flatMap((command) => [`.SS ${command.name}`, ...describe(command)]),
    '.SH EXIT STATUS',
    ...definitions(exitCodes.map(({ code, meaning }) => [String(code), meaning])),
    ".SH THE COMMAND LINE OF OX'S OWN TOOL",
    ...describe(legacyDescription),
    '.SS Its exit status',
    ...definitions(legacyExitCodes.map(({ code, meaning }) => [String(code), meaning])),
    '.SH SEE ALSO',
    "The manual in the package's docs directory.",
    '',
  ].join('\n');
}

function describe(command: Description): string[] {
  return [
    `\\fB${roff(usageLine(command))}\\fR`,
    ...paragraphs([command.summary, ...command.paragraphs]),
    ...definitions(definitionsOf(command)),
    ...command.examples.flatMap((example) => [
      '.PP',
      roff(`${example.description}:`),
      '.RS',
      roff(example.command),
      '.RE',
    ]),
  ];
}

function paragraphs(texts: readonly string[]): string[] {
  return texts.flatMap((text) => ['.PP', roff(text)]);
}

function definitions(list: readonly Definition[]): string[] {
  return list.flatMap(([term, text]) => ['.TP', `\\fB${roff(term)}\\fR`, roff(text)]);
}

function roff(text: string): string {
  return text
    .replaceAll('\\', '\\e')
    .replaceAll('-', '\\-')
    .replaceAll("'", '\\(aq')
    .replaceAll('~', '\\(ti')
    .replaceAll('…', '...')
    .replace(/^\./, '\\&.');
}
