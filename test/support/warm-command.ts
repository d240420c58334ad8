import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { onCleanup } from './cleanup.js';

const MOST_IDLE_HOSTS = 2;
/** Each call sets its own zone. Code that reads the zone as it loads finds one that is far from UTC. */
const FIRST_ZONE = 'Pacific/Kiritimati';

export interface HostedCall {
  readonly script: string;
  readonly args: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  readonly cwd: string;
  /** Written to stdout and stderr after the command's own output. */
  readonly endMark: string;
}

export interface Ending {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

interface Host {
  readonly child: ChildProcess;
  readonly closed: Promise<unknown>;
}

const idle: Host[] = [];

/**
 * Runs the built command in a process that has run it before. Loading and compiling it costs several times as much as
 * moving a sample user. A process that the command has left anything behind in is ended, as a real one would be.
 */
export async function runWarm(call: Omit<HostedCall, 'endMark'>): Promise<Ending> {
  const host = takeHost(call.env);
  const { child, closed } = host;
  const endMark = randomUUID();
  let running = true;
  onCleanup(() => running && end(host));

  const answered = new Promise<{ code: number; clean: boolean }>((resolve) => child.once('message', resolve));
  const outputs = Promise.all([readUntil(child.stdout, endMark), readUntil(child.stderr, endMark)]);
  child.send({ ...call, endMark });
  const [stdout, stderr] = await outputs;
  const answer = await Promise.race([answered, closed.then(() => undefined)]);
  running = false;
  if (!answer) return { code: child.exitCode, signal: child.signalCode, stdout, stderr };

  if (answer.clean && !mayHaveLeftJournal(call)) idle.unshift(host);
  else await end(host);
  await Promise.all(idle.splice(MOST_IDLE_HOSTS).map(end));
  return { code: answer.code, signal: null, stdout, stderr };
}

/** A journal names its process, and `cleanup` leaves it alone while that process lives. */
function mayHaveLeftJournal({ args, env, cwd }: Omit<HostedCall, 'endMark'>): boolean {
  const given = args.includes('--state-dir') ? args[args.indexOf('--state-dir') + 1] : env.USERCOPY_STATE_DIR;
  if (!given || args.some((word) => word.startsWith('--state-dir='))) return true;
  const directory = resolve(cwd, given);
  const isDirectory = existsSync(directory) && statSync(directory).isDirectory();
  return isDirectory && readdirSync(directory).some((name) => name.includes('journal'));
}

function takeHost(env: NodeJS.ProcessEnv): Host {
  const index = idle.findIndex(({ child }) => child.connected);
  const [known] = index < 0 ? [] : idle.splice(index, 1);
  if (known) return known;
  const child = fork(new URL('./command-host.js', import.meta.url), {
    env: { ...env, TZ: FIRST_ZONE },
    execArgv: [],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  return { child, closed: once(child, 'close') };
}

function end({ child, closed }: Host): Promise<unknown> {
  child.kill('SIGKILL');
  return closed;
}

/** All that comes before the mark, or before the stream's end if the host dies. */
function readUntil(stream: Readable | null, mark: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let tail = '';
  return new Promise((resolve) => {
    const finish = () => {
      stream?.off('data', take).off('close', finish);
      resolve(Buffer.concat(chunks).subarray(0, tail === mark ? -mark.length : undefined));
    };
    const take = (chunk: Buffer) => {
      chunks.push(chunk);
      tail = (tail + chunk.subarray(-mark.length).toString('latin1')).slice(-mark.length);
      if (tail === mark) finish();
    };
    stream?.on('data', take).on('close', finish);
  });
}
