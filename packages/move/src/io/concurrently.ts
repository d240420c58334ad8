import { setMaxListeners } from 'node:events';

/**
 * Runs `work` on several items at once. After a failure it starts no more, aborts the signal that `work` was given,
 * and waits for the rest: whoever cleans up next must not race with work that is still going on.
 */
export async function concurrently<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  concurrency: number,
  signal: AbortSignal | undefined,
  work: (item: Item, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const failure = new AbortController();
  const stop = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  setMaxListeners(0, stop);
  let running = 0;
  let wake = () => {};
  const fewerThan = async (limit: number) => {
    while (running >= limit) await new Promise<void>((resolve) => (wake = resolve));
  };
  const done = () => {
    running--;
    wake();
  };
  try {
    for await (const item of items) {
      if (stop.aborted) break;
      running++;
      work(item, stop).then(done, (error) => {
        failure.abort(error);
        done();
      });
      if (running >= concurrency) await fewerThan(concurrency);
    }
  } catch (error) {
    failure.abort(error);
  }
  await fewerThan(1);
  stop.throwIfAborted();
}
