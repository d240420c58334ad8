const LONGEST_NAME = 767;

/** OX ignores case in names, but not accents. */
export const comparableName = (name: unknown) => String(name).normalize('NFC').toLowerCase().trim();

/** The first of `name (1)`, `name (2)` and so on that is not taken, as OX numbers them. It is taken afterwards. */
export function takeFreeName(name: string, taken: Set<string>, extension = ''): string {
  for (let number = 1; ; number++) {
    const tail = ` (${number})${extension}`;
    const head = [...name.slice(0, name.length - extension.length)].slice(0, LONGEST_NAME - [...tail].length);
    const free = head.join('') + tail;
    if (taken.has(comparableName(free))) continue;
    taken.add(comparableName(free));
    return free;
  }
}
