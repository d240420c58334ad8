import { join, resolve } from 'node:path';

export interface ListPaths {
  readonly result: string;
  /** What the next run needs to know. */
  readonly directory: string;
  /** Exists while a queue may hold jobs or attempts of this list. */
  readonly queued: string;
}

export function pathsBeside(list: string): ListPaths {
  const stem = resolve(list).replace(/\.csv$/, '');
  const directory = `${stem}.progress`;
  return { result: `${stem}.result.csv`, directory, queued: join(directory, 'queued') };
}
