import { closestWord } from '#errors';

/** A sentence, with a leading space, that names the known word closest to a mistyped one. Empty if none is close. */
export function suggestion(typed: string, known: readonly string[]): string {
  const word = closestWord(typed, known);
  return word === undefined ? '' : ` Did you mean ${word}?`;
}
