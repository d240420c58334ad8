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

/** `Buffer.concat` without the copy when there is nothing to join. */
export function joined(chunks: readonly Buffer[]): Buffer {
  return chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
}
