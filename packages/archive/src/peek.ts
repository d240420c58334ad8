export interface Peeked {
  /** At least the bytes asked for, unless the content is shorter. */
  readonly head: Buffer;
  /** The whole content, head included. */
  readonly chunks: AsyncIterable<Buffer>;
  /** Releases the source, for a consumer that may never have started on `chunks`. */
  close(): Promise<void>;
}

/** Looks at the start of some content without consuming it. */
export async function peek(source: AsyncIterable<Buffer>, length: number): Promise<Peeked> {
  const iterator = source[Symbol.asyncIterator]();
  const seen: Buffer[] = [];
  let ended = false;
  for (let size = 0; size < length && !ended; ) {
    const next = await iterator.next();
    if (next.done) ended = true;
    else {
      seen.push(next.value);
      size += next.value.length;
    }
  }
  const head = joined(seen);
  const close = async () => void (await iterator.return?.());
  async function* chunks() {
    try {
      if (head.length > 0) yield head;
      if (!ended) yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await close();
    }
  }
  return { head, chunks: chunks(), close };
}

/** Whether a chunk starts at the very place in memory where another ends. */
export function continues(chunk: Buffer, before: Buffer): boolean {
  return chunk.buffer === before.buffer && chunk.byteOffset === before.byteOffset + before.length;
}

/** `Buffer.concat` without the copy when the chunks are in one piece already. */
export function joined(chunks: readonly Buffer[]): Buffer {
  const [first, ...others] = chunks;
  if (!first || !others.every((chunk, index) => continues(chunk, chunks[index] as Buffer)))
    return Buffer.concat(chunks);
  const length = others.reduce((sum, chunk) => sum + chunk.length, first.length);
  return length === first.length ? first : Buffer.from(first.buffer, first.byteOffset, length);
}
