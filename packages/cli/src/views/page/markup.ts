import { harmless } from '../../output/terminal.js';

/** HTML that is safe to insert. Nothing but `html` makes it. */
class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type { Markup };

type Insert = Markup | string | number | false | undefined | readonly Insert[];

function insert(value: Insert): string {
  if (value instanceof Markup) return value.text;
  if (Array.isArray(value)) return value.map(insert).join('');
  if (value === false || value === undefined) return '';
  return harmless(String(value)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template in which every inserted string stays text, in content and in quoted attributes. */
export function html(literals: TemplateStringsArray, ...values: readonly Insert[]): Markup {
  return new Markup(literals.map((literal, index) => literal + insert(values[index])).join(''));
}

/** JSON for the page's script. Without a `<`, nothing in it can end its element. */
export function dataBlock(name: string, data: unknown): string {
  return `<script type="application/json" data-name="${name}">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>`;
}
