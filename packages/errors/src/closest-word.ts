const LEAST_LIKENESS = 0.5;

/** Pairs are unordered, so that two swapped letters count for little. */
function letterPairs(word: string): Set<string> {
  const letters = [...` ${word.replace(/^-+/, '').toLowerCase()} `];
  return new Set(letters.slice(1).map((letter, index) => [letters[index], letter].sort().join('')));
}

/** For "Did you mean …?": the known word that is most like a mistyped one, unless none is much like it. */
export function closestWord(typed: string, known: Iterable<string>): string | undefined {
  const wanted = letterPairs(typed);
  let best: { word?: string; likeness: number } = { likeness: 0 };
  for (const word of known) {
    const pairs = letterPairs(word);
    const likeness = (2 * [...pairs].filter((pair) => wanted.has(pair)).length) / (pairs.size + wanted.size);
    if (likeness > best.likeness) best = { word, likeness };
  }
  return best.likeness >= LEAST_LIKENESS ? best.word : undefined;
}
