import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { MIB } from './sizes.js';

let nowhere: MessagePort | undefined;

/**
 * Frees large chunks now, by sending their memory to a closed port. Left to V8, every 32 MiB of them would cost a
 * full garbage collection. Only for the last owner: the chunks are empty afterwards.
 */
export function release(chunks: readonly Buffer[]): void {
  const whole = chunks.filter(({ length, buffer }) => length >= MIB / 2 && length === buffer.byteLength);
  const memory = new Set(whole.flatMap(({ buffer }) => (buffer instanceof ArrayBuffer ? [buffer] : [])));
  if (memory.size === 0) return;
  if (!nowhere) {
    nowhere = new MessageChannel().port1;
    nowhere.close();
  }
  nowhere.postMessage(null, [...memory]);
}
