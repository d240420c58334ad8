/** Only for content that is known to be small. */
export async function readWhole(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const parts: Buffer[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
}

/** Bytes in memory, in the shape that archives and filestores take. */
export function contentOf(bytes: Buffer): { readonly size: number; open(): AsyncIterable<Buffer> } {
  return {
    size: bytes.length,
    async *open() {
      yield bytes;
    },
  };
}
