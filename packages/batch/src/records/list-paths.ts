import { join, resolve } from 'node:path';

export interface OutputPaths {
  readonly result: string;
  readonly todo: string;
}

export interface ListPaths {
  readonly outputs: OutputPaths;
  /** For a dry run that would otherwise replace the outputs of a real one. */
  readonly dryRunOutputs: OutputPaths;
  /** What the next run needs to know. */
  readonly directory: string;
  /** Exists while a queue may hold jobs or attempts of this list. */
  readonly queued: string;
}

export function pathsBeside(list: string): ListPaths {
  const stem = resolve(list).replace(/\.csv$/, '');
  const directory = `${stem}.progress`;
  const outputsOf = (name: string) => ({ result: `${name}.result.csv`, todo: `${name}.todo.csv` });
  return {
    outputs: outputsOf(stem),
    dryRunOutputs: outputsOf(`${stem}.dry-run`),
    directory,
    queued: join(directory, 'queued'),
  };
}
