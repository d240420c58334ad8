import { createHash, randomBytes } from 'node:crypto';
import { isLongText, mapText } from '#archive';

const range = (first: number, count: number) =>
  Array.from({ length: count }, (_, index) => String.fromCodePoint(first + index));

const LETTERS = range(0x61, 26);
/** For when the letters run out, as they can for texts of one or two characters. */
const LETTERS_AND_MORE = [...LETTERS, ...'0123456789_-+~!$&*'];
/** By UTF-8 width. No two characters of the first three are equal under a collation that ignores case and accents. */
const WIDE = {
  2: range(0x430, 32).filter((letter) => letter !== 'й'),
  3: range(0x4e00, 16384),
  4: range(0x1f600, 64),
} as const;

const FILLERS = { 1: 'x', 2: 'ø', 3: '□', 4: '😶' } as const;

const ATTEMPTS_WITH_LETTERS = 32;
const ATTEMPTS = 256;
/** Among longer texts, a collision is too unlikely to look out for. */
const LONGEST_REMEMBERED = 12;
const MOST_REMEMBERED = 250_000;

/** Even, so that the halves of 15 and 16 bits end where they began. */
const ROUNDS = 6;

const ADDRESS = /^[^\s@]+@[^\s@]+$/;
const ASCII = /^\p{ASCII}*$/u;

function widthOf(character: string): 1 | 2 | 3 | 4 {
  const code = character.codePointAt(0) ?? 0;
  return code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
}

/** Lower case, wherever that keeps a character's width. */
function fold(text: string): string {
  if (ASCII.test(text)) return text.toLowerCase();
  return text.replace(/\p{Changes_When_Lowercased}/gu, (capital) => {
    const small = capital.toLowerCase();
    return small.length === capital.length && widthOf(small) === widthOf(capital) ? small : capital;
  });
}

export function filler(text: string): string {
  return mapText(text, (piece) => piece.replace(/./gsu, (character) => FILLERS[widthOf(character)]));
}

/**
 * Derives stand-ins from a random key that is never stored. Texts that differ in case alone get pseudonyms that do,
 * and other texts get pseudonyms that differ in more. Of a text's shape, only an address's `@` and last dot stay.
 */
export class Pseudonyms {
  readonly #key = randomBytes(32);
  /** The folded text behind each short pseudonym. */
  readonly #owners = new Map<string, string>();
  #rounds: Buffer | undefined;

  of(text: string): string {
    if (text === '') return text;
    if (isLongText(text)) return mapText(text, (piece) => this.of(piece));
    const folded = fold(text);
    const pseudonym = this.#unique(folded);
    return folded === text ? pseudonym : this.#withCapitals(pseudonym, text, folded);
  }

  /** As many bytes as `original` has. */
  bytes(original: Buffer): Buffer {
    return this.#stream('bytes', original, original.length);
  }

  /** Another negative 32-bit number, and never the same for two: a Feistel network permutes the 31 free bits. */
  negative(number: number): number {
    this.#rounds ??= this.#stream('negative', '', 2 * ROUNDS * 2 ** 16);
    let halves = [~number >>> 16, ~number & 0xffff] as const;
    for (let round = 0; round < ROUNDS; round++) {
      const mixed = halves[0] ^ this.#rounds.readUInt16LE(2 * (round * 2 ** 16 + halves[1]));
      halves = [halves[1], mixed & (round % 2 === 0 ? 0x7fff : 0xffff)];
    }
    return ~((halves[0] << 16) | halves[1]);
  }

  #unique(folded: string): string {
    const short = folded.length <= LONGEST_REMEMBERED;
    for (let attempt = 0; ; attempt++) {
      const candidate = this.#candidate(folded, attempt);
      if (!short || attempt === ATTEMPTS) return candidate;
      if (candidate === folded || (this.#owners.get(candidate) ?? folded) !== folded) continue;
      if (this.#owners.size < MOST_REMEMBERED) this.#owners.set(candidate, folded);
      return candidate;
    }
  }

  #candidate(folded: string, attempt: number): string {
    const random = this.#stream(`text ${attempt}`, folded, 2 * folded.length);
    const narrow = attempt < ATTEMPTS_WITH_LETTERS ? LETTERS : LETTERS_AND_MORE;
    const at = ADDRESS.test(folded) ? folded.indexOf('@') : -1;
    const dot = at < 0 ? -1 : Math.max(at, folded.lastIndexOf('.'));
    return folded.replace(/./gsu, (character, index: number) => {
      if (index === at || index === dot) return character;
      const width = widthOf(character);
      const alphabet = width === 1 ? narrow : WIDE[width];
      return alphabet[random.readUInt16LE(2 * index) % alphabet.length] as string;
    });
  }

  /** The capitals are scrambled too: their places would show where the words of a name begin. */
  #withCapitals(pseudonym: string, text: string, folded: string): string {
    const random = this.#stream('case', folded, folded.length);
    const capitalize = (scramble: number) =>
      pseudonym.replace(/[a-zа-я]/g, (letter, index: number) =>
        Number(text[index] !== folded[index]) ^ (random.readUInt8(index) & scramble) ? letter.toUpperCase() : letter,
      );
    const scrambled = capitalize(1);
    return scrambled === pseudonym ? capitalize(0) : scrambled;
  }

  #stream(purpose: string, input: string | Buffer, outputLength: number): Buffer {
    return createHash('shake256', { outputLength }).update(this.#key).update(`${purpose}:`).update(input).digest();
  }
}
