import { constants, open } from 'node:fs';
import type { Duplex } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { codeOf } from '#errors';

const RETRY_MS = 50;

/**
 * Opens a named pipe as a socket. As a file, a pipe with nobody at its other end would block a thread, and with it the
 * exit of an interrupted process. Opening for writing waits for a reader.
 */
export async function openPipe(path: string, mode: 'read' | 'write', stop?: AbortSignal): Promise<Duplex> {
  const { Socket } = await import('node:net');
  const flags = constants.O_NONBLOCK | (mode === 'read' ? constants.O_RDONLY : constants.O_WRONLY);
  for (;;) {
    stop?.throwIfAborted();
    try {
      return new Socket({
        fd: await promisify(open)(path, flags),
        readable: mode === 'read',
        writable: mode === 'write',
      });
    } catch (cause) {
      if (mode === 'read' || codeOf(cause) !== 'ENXIO') throw cause;
    }
    await delay(RETRY_MS);
  }
}
