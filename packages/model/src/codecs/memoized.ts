const REMEMBERED = 1000;
const LONGEST_KEY = 1000;

/** For a pure function of text that repeats from row to row, such as an organizer. It holds little memory. */
export function memoized<Result>(compute: (text: string) => Result): (text: string) => Result {
  const known = new Map<string, Result>();
  return (text) => {
    const found = known.get(text);
    if (found !== undefined || known.has(text)) return found as Result;
    if (known.size === REMEMBERED) known.clear();
    const result = compute(text);
    if (text.length <= LONGEST_KEY) known.set(text, result);
    return result;
  };
}
