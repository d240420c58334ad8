import type { Case, CaseObject } from '#archive';

const words = (...parts: (string | number | undefined)[]) =>
  parts.filter((part) => part !== undefined && part !== '').join(' ');

/** Such as `contact 17 "Ada Example"` or `file 5 in folder 31`. */
export function describeObject({ noun, id, name, folder }: CaseObject): string {
  return words(noun, id, noun && name ? JSON.stringify(name) : name, folder === undefined ? '' : `in folder ${folder}`);
}

function sentenceOf({ object, party, rights, table, count = 1 }: Case): string {
  if (table) return `${count} in ${table}`;
  if (!party) return object ? describeObject(object) : '';
  const who = party.address || words(party.noun, party.id);
  if (!object) return who;
  // Someone who takes part in an item comes first. With a share, or an item in a folder, the object does.
  if (rights || object.folder !== undefined) return `${describeObject(object)} with ${who}`;
  return `${who} in ${words(object.noun, object.id)}`;
}

/** A case as one of the JSON's `examples`. It is empty if the case says nothing but its count. */
export function exampleOf(found: Case, longest?: number): string {
  const text = [sentenceOf(found), found.detail].filter(Boolean).join(': ');
  return text.slice(0, longest).toWellFormed();
}
