import type { FileState } from '../filestore.js';
import { inThread, THREADS } from './file-threads.js';

const LEAST_PER_THREAD = 64;

/** Shares the files of a local store out among the threads. A file that is missing or gives trouble gets no state. */
export async function statesFromThreads(
  store: string,
  locations: readonly string[],
  signal: AbortSignal | undefined,
): Promise<(FileState | undefined)[]> {
  if (locations.length < LEAST_PER_THREAD) return [];
  const share = Math.max(LEAST_PER_THREAD, Math.ceil(locations.length / THREADS));
  const lookAt = async (start: number) => {
    const some = locations.slice(start, start + share);
    const { sizes, stamps } = await inThread('lookAtEach', { store, locations: some }, { signal, onBytes() {} });
    return Array.from(sizes, (size, at) => (size < 0 ? undefined : { size, stamp: stamps[at] as number }));
  };
  const shares = Array.from({ length: Math.ceil(locations.length / share) }, (_, place) => lookAt(place * share));
  return (await Promise.all(shares)).flat();
}
