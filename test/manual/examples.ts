import { anchorOf, PAGES } from './pages.js';

/** A block of shell commands in the manual, of which at least one is usercopy. */
export interface Example {
  readonly page: string;
  /** The page and the anchor of the nearest heading, as in a link. */
  readonly place: string;
  readonly script: string;
}

const CALL = /(?:^|\| |<\(| ssh \S+ )usercopy ([^|>)#\n]*)/gm;
const HEADING_OR_BLOCK = /^#+ (?<heading>[^\n]*)$|^ *```(?<language>\w*)\n(?<text>.*?)^ *```$/gms;

/** The arguments of each call of usercopy in a script. */
export function callsIn(script: string): string[][] {
  return [...script.replaceAll('\\\n', '').matchAll(CALL)].map(([, line]) =>
    (line.match(/"[^"]*"|'[^']*'|\S+/g) ?? []).map((word) => word.replace(/^["']|["']$/g, '')),
  );
}

function scriptsIn(page: string, language: string, block: string): string[] {
  const text = block.replace(/^ +/gm, '');
  if (/^\$ /m.test(text)) return [[...text.matchAll(/^\$ (.*)$/gm)].map(([, line]) => line).join('\n')];
  if (page !== 'docs/commands.md') return [text];
  // Here a block without a language shows the syntax, and the lines of the others do not build on each other.
  return language === 'sh' ? text.split('\n') : [];
}

export const EXAMPLES: Example[] = [...PAGES].flatMap(([page, text]) => {
  let place = page;
  return [...text.matchAll(HEADING_OR_BLOCK)].flatMap(({ groups: { heading, language, text } }) => {
    if (heading !== undefined) place = `${page}#${anchorOf(heading)}`;
    const scripts = heading === undefined ? scriptsIn(page, language, text) : [];
    return scripts.filter((script) => callsIn(script).length > 0).map((script) => ({ page, place, script }));
  });
});
