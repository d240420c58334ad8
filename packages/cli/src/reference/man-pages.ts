import { toolVersion } from '#move';
import type { Description, Example } from '../command.js';
import { commandGroups, commands } from '../commands/index.js';
import { exitCodes } from '../exit-codes.js';
import { legacyDescription } from '../legacy/description.js';
import { legacyExitCodes } from '../legacy/exit-codes.js';
import { connectionParagraphs, everydayExamples, generalParagraphs, jsonParagraph, TAGLINE } from './general.js';
import {
  connectionNames,
  connectionSections,
  type Definition,
  globalSection,
  ownSections,
  type Section,
  usageLine,
} from './sections.js';

/** usercopy(1) and a page for each command, in roff, by file name. */
export function manPages(): Map<string, string> {
  return new Map([
    page('usercopy', TAGLINE, overview()),
    ...commands.map((command) => page(`usercopy-${command.name}`, command.summary, commandPage(command))),
  ]);
}

function page(name: string, summary: string, body: readonly string[]): [file: string, text: string] {
  const head = [
    `.TH ${roff(name.toUpperCase())} 1 "" "usercopy ${toolVersion()}" "User Commands"`,
    '.nh',
    '.ad l',
    '.SH NAME',
    `${roff(name)} \\- ${roff(summary.charAt(0).toLowerCase() + summary.slice(1).replace(/\.$/, ''))}`,
  ];
  return [`${name}.1`, [...head, ...body, ''].join('\n')];
}

function overview(): string[] {
  return [
    '.SH SYNOPSIS',
    'usercopy COMMAND [options]',
    '.br',
    roff(usageLine(legacyDescription)),
    '.SH DESCRIPTION',
    ...paragraphs([...generalParagraphs, jsonParagraph]),
    '.SH COMMANDS',
    ...commandGroups.flatMap((group) =>
      subsection({
        title: group.title,
        definitions: group.commands.map(({ name, summary }) => [name, `${summary} See usercopy-${name}(1).`]),
      }),
    ),
    '.SH GLOBAL OPTIONS',
    ...definitions(globalSection.definitions),
    '.SH CONNECTION OPTIONS',
    ...paragraphs(connectionParagraphs),
    ...connectionSections.flatMap(subsection),
    '.SH EXIT STATUS',
    ...definitions(exitCodes.map(({ code, meaning }) => [String(code), meaning])),
    '.SH EXAMPLES',
    ...examples(everydayExamples),
    ".SH THE COMMAND LINE OF OX'S OWN TOOL",
    ...paragraphs(legacyDescription.paragraphs),
    ...ownSections(legacyDescription).flatMap(subsection),
    '.SS Example',
    ...examples(legacyDescription.examples),
    '.SS Its exit status',
    ...definitions(legacyExitCodes.map(({ code, meaning }) => [String(code), meaning])),
    '.SH SEE ALSO',
    roff("The manual, in /usr/share/doc/usercopy or in the npm package's docs directory."),
  ];
}

function commandPage(command: Description): string[] {
  const connection = connectionNames(command);
  return [
    '.SH SYNOPSIS',
    roff(usageLine(command)),
    '.SH DESCRIPTION',
    ...paragraphs(command.paragraphs),
    '.SH OPTIONS',
    ...ownSections(command).flatMap((section, index) =>
      index === 0 ? definitions(section.definitions) : subsection(section),
    ),
    ...(connection.length > 0 ? ['.SS Connection', roff(`usercopy(1) explains these: ${connection.join(', ')}.`)] : []),
    '.SH EXAMPLES',
    ...examples(command.examples),
    '.SH SEE ALSO',
    'usercopy(1) has the global options and the exit codes.',
  ];
}

function subsection(section: Section): string[] {
  return [`.SS ${roff(section.title)}`, ...definitions(section.definitions)];
}

function examples(list: readonly Example[]): string[] {
  return list.flatMap(({ description, command }) => ['.TP 4', roff(`${description}:`), `\\fB${roff(command)}\\fR`]);
}

function paragraphs(texts: readonly string[]): string[] {
  return texts.flatMap((text) => ['.PP', roff(text)]).slice(1);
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
