const MIB = 1024 * 1024;
const SMALLEST = 64 * 1024;

/**
 * Lends the memory for parts, up to a limit for all uploads together, to takers in their order. Buffers are used
 * again: they outlive the quick garbage collections, and would pile up.
 */
export class PartBuffers {
  readonly #limit: number;
  readonly #waiting: { readonly length: number; readonly lend: (buffer: Buffer) => void }[] = [];
  readonly #spare: Buffer[] = [];
  #lent = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** A buffer of at least that size. More than the whole limit is granted when nothing else is lent. */
  take(size: number): Promise<Buffer> {
    return new Promise((lend) => {
      this.#waiting.push({ length: lengthFor(size), lend });
      this.#serve();
    });
  }

  giveBack(buffer: Buffer): void {
    this.#lent -= buffer.length;
    this.#spare.push(buffer);
    this.#serve();
  }

  #serve(): void {
    for (let next = this.#waiting[0]; next; next = this.#waiting[0]) {
      if (this.#lent > 0 && this.#lent + next.length > this.#limit) break;
      this.#waiting.shift();
      const buffer = this.#reuse(next.length) ?? Buffer.allocUnsafeSlow(next.length);
      this.#lent += buffer.length;
      next.lend(buffer);
    }
    while (this.#spare.reduce((sum, { length }) => sum + length, 0) > this.#limit) this.#spare.shift();
  }

  #reuse(length: number): Buffer | undefined {
    const index = this.#spare.findIndex((buffer) => buffer.length === length);
    return index < 0 ? undefined : this.#spare.splice(index, 1)[0];
  }
}

/** Few different lengths, so that a spare buffer usually fits. */
function lengthFor(size: number): number {
  return size > 4 * MIB ? Math.ceil(size / MIB) * MIB : 2 ** Math.ceil(Math.log2(Math.max(size, SMALLEST)));
}
