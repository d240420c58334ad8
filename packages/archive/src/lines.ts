import { isUtf8 } from 'node:buffer';
import { decodeText, isLongText, joinText } from './long-text.js';
import { joined } from './peek.js';
import { KIB } from './sizes.js';

const LINE_FEED = 0x0a;
/** V8 maps new memory for each string of more than 128 KiB, which costs several times as much as decoding it. */
const DECODED_AT_ONCE = 48 * KIB;

export interface LineRules {
  /** In bytes, without the line feed. */
  readonly maxLength: number;
  tooLong(line: number): Error;
  /** Told of the first line that is not UTF-8. It is delivered all the same, with replacement characters. */
  notUtf8(line: number): void;
}

/** Batches of lines, never empty. The last line need not end in a line feed. */
export async function* splitLines(chunks: AsyncIterable<Buffer>, rules?: LineRules): AsyncGenerator<string[]> {
  let begun: Buffer[] = [];
  let begunLength = 0;
  let count = 0;
  let allUtf8 = true;

  const decode = (bytes: Buffer) => {
    if (rules && bytes.length > rules.maxLength) {
      const index = findLine(bytes, (line) => line.length > rules.maxLength);
      if (index >= 0) throw rules.tooLong(count + index + 1);
    }
    if (rules && allUtf8 && !isUtf8(bytes)) {
      allUtf8 = false;
      rules.notUtf8(count + findLine(bytes, (line) => !isUtf8(line)) + 1);
    }
    const lines = linesIn(bytes);
    count += lines.length;
    return lines;
  };

  for await (const chunk of chunks) {
    const end = chunk.lastIndexOf(LINE_FEED);
    if (end >= 0) {
      const lines = decode(joined([...begun, chunk.subarray(0, end)]));
      begun = [];
      begunLength = 0;
      yield lines;
    }
    begun.push(chunk.subarray(end + 1));
    begunLength += chunk.length - end - 1;
    if (rules && begunLength > rules.maxLength) throw rules.tooLong(count + 1);
  }
  if (begunLength > 0) yield decode(joined(begun));
}

function linesIn(bytes: Buffer): string[] {
  const pieces: string[][] = [];
  for (let start = 0; start <= bytes.length; ) {
    const feed = bytes.indexOf(LINE_FEED, start + DECODED_AT_ONCE);
    const end = feed < 0 ? bytes.length : feed;
    pieces.push(decodeText(bytes.subarray(start, end)).split('\n'));
    start = end + 1;
  }
  return ([] as string[]).concat(...pieces);
}

function findLine(bytes: Buffer, matches: (line: Buffer) => boolean): number {
  for (let start = 0, index = 0; start <= bytes.length; index++) {
    const feed = bytes.indexOf(LINE_FEED, start);
    const end = feed < 0 ? bytes.length : feed;
    if (matches(bytes.subarray(start, end))) return index;
    start = end + 1;
  }
  return -1;
}

/** Each line followed by a line feed. */
export function joinLines(lines: readonly string[]): string {
  if (lines.some((line) => line.includes('\n'))) throw new TypeError('A line must not contain a line feed.');
  if (lines.some(isLongText)) return joinText(lines.flatMap((line) => [line, '\n']));
  return lines.length > 0 ? `${lines.join('\n')}\n` : '';
}
