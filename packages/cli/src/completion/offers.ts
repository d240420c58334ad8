import type { Description, Option } from '../command.js';
import { globalOptions } from '../options/global.js';

/** What a shell offers for a value. */
export type Offer = 'files' | 'directories' | 'nothing' | readonly string[];

/** A word that can follow `usercopy`, and what can follow it. */
export interface Topic {
  readonly name: string;
  readonly summary: string;
  readonly options: readonly Option[];
  readonly argument: Offer;
}

export function topicsOf(commands: readonly Description[]): Topic[] {
  const helped = [...commands.map(({ name }) => name), 'connection'];
  return [
    ...commands.map(({ name, summary, options, arguments: [first] = [] }): Topic => {
      const argument = first ? (first.choices ?? 'files') : 'nothing';
      return { name, summary, options: [...options, ...globalOptions], argument };
    }),
    { name: 'help', summary: 'Show the help on a command.', options: [], argument: helped },
  ];
}

export function offerOf({ value = '', choices }: Option): Offer {
  if (choices) return choices;
  if (/^(FILE|OUT)\b/.test(value)) return 'files';
  return value === 'DIR' ? 'directories' : 'nothing';
}

export function spellings({ name, short }: Option): string[] {
  return [`--${name}`, ...(short ? [`-${short}`] : [])];
}

/** The first sentence, which is all that fits beside a word. */
export function brief(description: string): string {
  return description.replace(/\.( .*)?$/s, '');
}
