import { createReadStream } from 'node:fs';
import iconv from 'iconv-lite';
import { codeOf, UsageError } from '#errors';

/** What is left when a file is no Unicode. No code page names itself, so this is a guess. */
export const GUESSED_ENCODING = 'windows-1252';

const MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;
const WORKBOOKS = ['504b0304', 'd0cf11e0'];

/** Without a mark, UTF-16 shows in the zero halves of its ASCII characters. */
function markedEncoding(start: Buffer): string | undefined {
  const mark = MARKS.find(([hex]) => start.toString('hex', 0, 4).startsWith(hex));
  if (mark) return mark[1];
  const zeros = (parity: number) => start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) * 8 <= start.length) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** What the file says of itself wins over `given`. Undefined if it has to be guessed. */
export async function encodingOf(path: string, given: string | undefined): Promise<string | undefined> {
  if (given !== undefined && !iconv.encodingExists(given)) {
    const message = `--encoding does not know "${given}". Name one such as utf-8, windows-1250, cp850 or macintosh.`;
    throw new UsageError('invalid-value', message);
  }
  const utf8 = new TextDecoder('utf-8', { fatal: true });
  let isFirst = true;
  try {
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      if (isFirst && WORKBOOKS.includes(chunk.toString('hex', 0, 4))) {
        throw new UsageError('list-unreadable', `The list ${path} is a workbook or an archive. Save it as CSV.`);
      }
      const known = isFirst && (markedEncoding(chunk) ?? given);
      if (known) return known;
      isFirst = false;
      utf8.decode(chunk, { stream: true });
    }
    utf8.decode();
    return 'utf-8';
  } catch (error) {
    if (codeOf(error) === 'ERR_ENCODING_INVALID_ENCODED_DATA') return undefined;
    throw error;
  }
}

/**
 * Typographic quotes around words, in the English, German, Swedish or French way. Only pairs count, because other code
 * pages have letters in their places: "Malmö" in cp850 reads as `Malm”`.
 */
const QUOTED = [/(?<!\p{L})[“„”«»]([^“„”«»]+)[”“»«](?!\p{L})/gu, /(?<!\p{L})[‘‚]([^‘‚]+)[’‘](?!\p{L})/gu];

/** Other code pages come out as symbols, as capitals inside a word, or as long runs of accented letters. */
export function looksWestern(text: string): boolean {
  const plain = QUOTED.reduce((rest, pair) => rest.replace(pair, ' $1 '), text).replace(/ [—•·€] /g, ' ');
  return !/[^\t-~\u00a0À-ÖØ-öø-ÿ’–]|[À-ÿ]{4}|[a-z][À-Þ]|(?<![A-Za-zÀ-ÿ])[À-ÿ]{2,}(?![A-Za-zÀ-ÿ])/u.test(plain);
}
