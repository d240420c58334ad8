import { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { clauseOf, codeOf, FailureError, UsercopyError } from '#errors';
import { unlessAborted } from '../interruption.js';
import { MIB } from '../sizes.js';
import type { Output } from './output.js';

const CLOSED_BY_RECEIVER = new Set([
  'EPIPE',
  'ECONNRESET',
  'ERR_STREAM_DESTROYED',
  'ERR_STREAM_PREMATURE_CLOSE',
  'ERR_STREAM_WRITE_AFTER_END',
]);

/** Ends `target` on commit only, so that its receiver cannot take half an archive for a whole one. */
export function streamOutput(target: Writable, stop: AbortSignal): Output {
  let bytes = 0;
  const stream = new Writable({
    highWaterMark: 4 * MIB,
    write(chunk: Buffer, _encoding, done) {
      bytes += chunk.length;
      target.write(chunk, (error) => done(error && explain(target.errored ?? error)));
    },
  });
  // This also keeps a listener on the target for good: a write that is under way can fail after we have given up.
  const ended = finished(target, { readable: false });
  ended.then(
    () => stream.destroy(explain(undefined)),
    (cause) => stream.destroy(explain(cause)),
  );
  return {
    stream,
    get bytes() {
      return bytes;
    },
    async commit() {
      target.end();
      await unlessAborted(
        ended.catch((cause) => Promise.reject(explain(cause))),
        stop,
      );
    },
    async discard() {
      stream.destroy();
    },
  };
}

function explain(cause: unknown): Error {
  if (cause instanceof UsercopyError) return cause;
  if (cause !== undefined && !CLOSED_BY_RECEIVER.has(codeOf(cause) ?? '')) {
    return new FailureError('output-failed', `Cannot write the archive to its output: ${clauseOf(cause)}.`, { cause });
  }
  return new FailureError(
    'output-closed',
    'The receiver closed the pipe before the archive was complete. See what it reports, then try again.',
    { cause },
  );
}
