/** A sentence, with a leading space, that names the known word closest to a mistyped one. Empty if none is close. */
export function suggestion(typed: string, known: readonly string[]): string {
  const wanted = letterPairs(typed);
  const scored = known.map((word) => {
    const pairs = letterPairs(word);
    const shared = [...pairs].filter((pair) => wanted.has(pair)).length;
    return { word, score: (2 * shared) / (pairs.size + wanted.size) };
  });
  const [best] = scored.sort((a, b) => b.score - a.score);
  return best && best.score >= 0.5 ? ` Did you mean ${best.word}?` : '';
}

function letterPairs(word: string): Set<string> {
  const padded = ` ${word.replace(/^-+/, '').toLowerCase()} `;
  return new Set(Array.from({ length: padded.length - 1 }, (_, index) => padded.slice(index, index + 2)));
}
