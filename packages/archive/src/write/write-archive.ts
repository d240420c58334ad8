import { once } from 'node:events';
import type { Writable } from 'node:stream';
import type { ArchiveEnding, ArchiveWriter, WriteOptions, WrittenArchive } from '../contracts.js';
import { interruption, throwIfInterrupted } from '../interruption.js';
import { resolveLimits } from '../limits.js';
import { ContentWriter } from './content-writer.js';
import { type Encrypt, encryptionFor } from './encrypt.js';
import { fileOutput } from './file-output.js';
import type { Output } from './output.js';
import { streamOutput } from './stream-output.js';

function copyingTo(copy: Writable, encrypt: Encrypt | undefined, signal: AbortSignal): Encrypt {
  async function* copied(plain: AsyncIterable<Buffer>) {
    for await (const chunk of plain) {
      if (copy.errored) throw copy.errored;
      // An output may release the memory of its chunks, so each gets its own.
      if (!copy.write(Buffer.from(chunk))) await once(copy, 'drain', { signal });
      yield chunk;
    }
  }
  return async (plain) => (encrypt ? encrypt(copied(plain)) : copied(plain));
}

/**
 * Writes the archive that `fill` describes. A file appears under its name only when it is complete and synced. A
 * stream is ended on success only; after a failure it is the caller's to destroy.
 */
export async function writeArchive(
  target: string | Writable,
  options: WriteOptions,
  fill: (writer: ArchiveWriter) => Promise<ArchiveEnding>,
): Promise<WrittenArchive> {
  const { signal, force = false, plainCopy } = options;
  const limits = resolveLimits(options.limits);
  throwIfInterrupted(signal);

  // Carries the first failure, wherever it happens, to everything that waits.
  const stop = new AbortController();
  const onAbort = () => signal && stop.abort(interruption(signal));
  signal?.addEventListener('abort', onAbort);
  let output: Output | undefined;
  try {
    output =
      typeof target === 'string' ? await fileOutput(target, force, stop.signal) : streamOutput(target, stop.signal);
    output.stream.on('error', (error) => stop.abort(error));
    const encrypt = options.encryption && (await encryptionFor(options.encryption));
    const { ZipWriter } = await import('./zip-writer.js');
    const zip = new ZipWriter(limits, stop);
    await zip.deliverTo(output.stream, plainCopy ? copyingTo(plainCopy, encrypt, stop.signal) : encrypt);
    stop.signal.throwIfAborted();

    const writer = new ContentWriter(zip, limits, stop);
    const manifest = await writer.finish(await fill(writer));
    await output.commit();
    return { manifest, bytes: output.bytes };
  } catch (error) {
    stop.abort(error);
    await output?.discard();
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}
