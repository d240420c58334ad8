import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { CLI, debianCommand, tempDirectory, tempPath } from '../support/index.js';

export interface Sample {
  readonly seconds: number;
  /** The peak resident memory of the largest process. */
  readonly megabytes: number;
}

/** Runs a whole process to its end, which must be a good one. */
export async function measure(command: readonly string[], env: NodeJS.ProcessEnv = {}): Promise<Sample> {
  const time = await debianCommand('time', ['time']);
  const usage = tempPath('usage');
  const start = performance.now();
  const child = spawn(time.path, ['--format=%M', `--output=${usage}`, ...command], {
    env: { ...process.env, AWS_EC2_METADATA_DISABLED: 'true', ...env },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const [code] = await once(child, 'exit');
  const seconds = (performance.now() - start) / 1000;
  if (code !== 0) throw new Error(`${command.join(' ')} ended with ${code}.`);
  return { seconds, megabytes: (Number(readFileSync(usage, 'utf8')) * 1024) / 1e6 };
}

export function shell(script: string, env?: NodeJS.ProcessEnv): Promise<Sample> {
  return measure(['bash', '-euo', 'pipefail', '-c', script], env);
}

export function usercopy(...args: readonly (string | number)[]): Promise<Sample> {
  return measure([process.execPath, CLI, ...args.map(String), '--quiet'], { USERCOPY_STATE_DIR: tempDirectory() });
}

/** So that no run pays for what the one before it has left unwritten. */
export async function settleDisk(): Promise<void> {
  await shell('sync');
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] as number) + (sorted[Math.ceil(middle)] as number)) / 2;
}

/** Runs the contestants in turn, `runs` times over. Returns each one's median time and highest memory. */
export async function inTurn<Name extends string>(
  runs: number,
  contestants: Record<Name, () => Promise<Sample>>,
): Promise<Record<Name, Sample>> {
  const entries = Object.entries<() => Promise<Sample>>(contestants).map(([name, run]) => ({
    name,
    run,
    samples: [] as Sample[],
  }));
  for (let round = 0; round < runs; round++) {
    for (const { run, samples } of entries) {
      await settleDisk();
      samples.push(await run());
    }
  }
  const summary = ({ name, samples }: (typeof entries)[number]) => [
    name,
    {
      seconds: median(samples.map(({ seconds }) => seconds)),
      megabytes: Math.max(...samples.map(({ megabytes }) => megabytes)),
    },
  ];
  return Object.fromEntries(entries.map(summary));
}
