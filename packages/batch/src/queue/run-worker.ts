import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Job, UnrecoverableError, WaitingError, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { InterruptedError, RefusalError } from '#errors';
import { interruptible } from '#move';
import { type HostOptions, withHost } from '../host.js';
import { type Attempts, attemptSchema, type RowOutcome } from '../move.js';
import { Threads } from '../threads/threads.js';
import { type JobData, jobSchema, keysOf, QUEUE_NAME } from './job.js';
import { queueFailure, type RedisAddress, redisAddress, withRedis } from './redis.js';

/** A user who takes this many workers down with them is given up. */
const MAX_STALLS = 3;
const WITHDRAWAL_POLL_MS = 1000;
const FAREWELL_MS = 5000;
const REPEATED_ERROR_MS = 60_000;

export interface WorkerOptions {
  /** A Redis URL. */
  readonly queue: string;
  readonly host: HostOptions;
  readonly jobs: number;
  /** For how long a worker may be silent before its jobs go to another. */
  readonly stalledAfterSeconds: number;
  readonly signal: AbortSignal;
  log(entry: object): void;
}

type Working = WorkerOptions & { readonly threads: Threads };

function attemptsOf(redis: Redis, address: RedisAddress, { run, attempt }: JobData): Attempts {
  const { attempts } = keysOf(run);
  const explain = (error: unknown) => Promise.reject(queueFailure(address, error));
  return {
    async find(key) {
      const latest = await redis.hget(attempts, key).catch(explain);
      return latest ? attemptSchema.parse(JSON.parse(latest)) : attempt;
    },
    async record(key, latest) {
      await redis.hset(attempts, key, JSON.stringify(latest)).catch(explain);
    },
  };
}

/** Moves the user of a job, unless the worker stops or the batch withdraws its jobs first. */
async function perform(data: JobData, redis: Redis, address: RedisAddress, options: Working): Promise<RowOutcome> {
  const stop = new AbortController();
  const abort = () => stop.abort(new InterruptedError('interrupted', 'Interrupted.'));
  const watch = () =>
    redis.exists(keysOf(data.run).withdrawn).then(
      (isWithdrawn) => isWithdrawn && abort(),
      () => {},
    );
  const watching = setInterval(watch, WITHDRAWAL_POLL_MS);
  options.signal.addEventListener('abort', abort);
  try {
    await watch();
    if (options.signal.aborted) abort();
    const attempts = attemptsOf(redis, address, data);
    return await options.threads.run({
      work: 'move',
      move: data.move,
      attempts,
      signal: stop.signal,
      worthAThread: true,
    });
  } finally {
    clearInterval(watching);
    options.signal.removeEventListener('abort', abort);
  }
}

async function work(redis: Redis, address: RedisAddress, options: Working): Promise<never> {
  const { signal } = options;
  const log = (event: string, details: object = {}) =>
    options.log({ time: new Date().toISOString(), event, ...details });
  let quit: (reason: unknown) => void = () => {};
  const ended = new Promise<unknown>((resolve) => (quit = resolve));
  const running = new Set<Promise<unknown>>();
  let hasMoved = false;

  const take = async (job: Job, token?: string): Promise<RowOutcome> => {
    const { data } = jobSchema.safeParse(job.data);
    if (!data)
      throw new UnrecoverableError('the worker cannot read the job, so it needs the same version as the batch');
    const performing = perform(data, redis, address, options);
    running.add(performing);
    const outcome = await performing.finally(() => running.delete(performing));
    const { line, user, fromContext, toContext } = data.move.row;
    log('row', { line, user, fromContext, toContext, ...outcome, verified: undefined });
    hasMoved ||= outcome.status === 'moved';
    // Started on the wrong installations, it would fail all the rows before the other workers got to see them.
    if (outcome.code === 'other-installation' && !hasMoved) stop(new RefusalError(outcome.code, outcome.message ?? ''));
    if (outcome.status !== 'pending' || !signal.aborted) return outcome;
    await job.moveToWait(token);
    throw new WaitingError();
  };

  // BullMQ's own commands wait for Redis without a limit.
  const connection = new Redis(address.options).on('error', () => {});
  const lease = options.stalledAfterSeconds * 1000;
  const worker = new Worker(QUEUE_NAME, take, {
    connection,
    concurrency: options.jobs,
    lockDuration: lease,
    stalledInterval: lease,
    maxStalledCount: MAX_STALLS,
  });
  const stop = (reason: unknown) => {
    worker.close().catch(() => {});
    quit(reason);
  };
  let last = { message: '', at: 0 };
  worker.on('error', (error) => {
    const { message } = queueFailure(address, error);
    if (message === last.message && Date.now() - last.at < REPEATED_ERROR_MS) return;
    last = { message, at: Date.now() };
    log('error', { message });
  });
  worker.on('stalled', (job) => log('stalled', { job }));
  worker.once('ready', () => log('ready', { redis: address.name, jobs: options.jobs }));
  if (signal.aborted) stop(signal.reason);
  signal.addEventListener('abort', () => stop(signal.reason));

  const reason = await ended;
  await Promise.allSettled(running);
  // With Redis away, the jobs cannot be handed back. They stall, which comes to the same.
  await Promise.race([worker.close(), sleep(FAREWELL_MS, undefined, { ref: false })]);
  connection.disconnect();
  throw reason;
}

/** Takes jobs until the signal fires, then rolls back what is running and hands it back to the queue. */
export function runWorker(options: WorkerOptions): Promise<never> {
  const { signal } = options;
  setMaxListeners(0, signal);
  return interruptible(signal, async () => {
    const address = redisAddress(options.queue);
    return withHost(options.host, signal, (host) =>
      Threads.use(host, (threads) =>
        withRedis(address, signal, (redis) => work(redis, address, { ...options, threads })),
      ),
    );
  });
}
