// Moves users for a batch or a worker, on sites of its own. `workerData` holds the HostOptions.

import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { FailureError, InterruptedError } from '#errors';
import { type Sites, withSites } from '#move/copy';
import type { HostOptions } from '../host.js';
import type { Attempt } from '../move.js';
import type { FromJob, JobMessage, ToJob } from './messages.js';
import { perform } from './perform.js';

const options: HostOptions = workerData;
const main = parentPort as MessagePort;

async function run({ work, move, port }: JobMessage, sites: Sites): Promise<void> {
  const stop = new AbortController();
  let waiting: { resolve(attempt: Attempt | undefined): void; reject(error: Error): void } | undefined;
  port.on('message', (message: ToJob) => {
    if (message.type === 'abort') stop.abort(new InterruptedError('interrupted', 'Interrupted.'));
    else if (message.type === 'answer') waiting?.resolve(message.attempt);
    else waiting?.reject(new FailureError(message.code, message.message));
  });
  const ask = (question: FromJob) =>
    new Promise<Attempt | undefined>((resolve, reject) => {
      waiting = { resolve, reject };
      port.postMessage(question);
    });
  const attempts = {
    find: (key: string) => ask({ type: 'find', key }),
    record: async (key: string, attempt: Attempt) => void (await ask({ type: 'record', key, attempt })),
  };
  const outcome = await perform(work, move, attempts, { ...options, sites, signal: stop.signal });
  port.postMessage({ type: 'done', outcome } satisfies FromJob);
}

void withSites(options, async (sites) => {
  // The main thread says "stop" once no job is left.
  main.on('message', (message: JobMessage | 'stop') => (message === 'stop' ? main.close() : run(message, sites)));
  await once(main, 'close');
});
