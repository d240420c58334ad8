import { randomUUID } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { syncDirectory } from '#archive/output';
import { RefusalError } from '#errors';
import { type Attempts, attemptSchema, type Mover, type RowOutcome, type Task } from '../move.js';
import { AppendFile } from '../records/append-file.js';
import { JOB_VERSION, type JobData, jobIdOf, keysOf, QUEUE_NAME } from './job.js';
import { queueFailure, redisAddress, withRedis } from './redis.js';

const DEFAULT_WINDOW = 1000;
const JOBS_PER_CALL = 500;
const POLL_MS = 200;
const ROLL_CALL_MS = 5000;
const WITHDRAWN_SECONDS = 86_400;

const LOST: RowOutcome = {
  status: 'failed',
  code: 'job-lost',
  message: 'The job has vanished from Redis, which was emptied or restarted without persistence. Run the batch again.',
};

interface QueueOptions {
  readonly url: string;
  /** The file that names the run while Redis may hold anything of it. */
  readonly marker: string;
  readonly attempts: Attempts;
  readonly jobs?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onNote?: ((note: string) => void) | undefined;
}

type Done = Parameters<Mover>[1];

/** The jobs of one run. Redis holds a limited number of them, and forgets each once its attempt is on our disk. */
class QueuedRun {
  readonly #redis: Redis;
  readonly #queue: Queue<JobData, RowOutcome>;
  readonly #id: string;
  readonly #keys: ReturnType<typeof keysOf>;
  readonly #options: QueueOptions;
  readonly #out = new Map<string, Task>();
  #hadWorkers = true;

  constructor(redis: Redis, queue: Queue<JobData, RowOutcome>, id: string, options: QueueOptions) {
    this.#redis = redis;
    this.#queue = queue;
    this.#id = id;
    this.#keys = keysOf(id);
    this.#options = options;
  }

  async move(tasks: AsyncIterable<Task>, done: Done): Promise<void> {
    const { signal, jobs: window = DEFAULT_WINDOW } = this.#options;
    const waiting = tasks[Symbol.asyncIterator]();
    let isLast = false;
    for (let calledAt = 0; !signal?.aborted; ) {
      const next: Task[] = [];
      while (!isLast && next.length < JOBS_PER_CALL && this.#out.size + next.length < window) {
        const { done: ended, value } = await waiting.next();
        if (ended) isLast = true;
        else next.push(value);
      }
      await this.#add(next);
      if (isLast && this.#out.size === 0) break;
      if ((await this.#collect(done)) + next.length === 0) await sleep(POLL_MS);
      if (Date.now() - calledAt < ROLL_CALL_MS) continue;
      await this.#callRoll(done);
      calledAt = Date.now();
    }
    if (signal?.aborted) await this.#redis.set(this.#keys.withdrawn, '', 'EX', WITHDRAWN_SECONDS);
    await this.recall(undefined, done);
    signal?.throwIfAborted();
  }

  /** Takes back the jobs that no worker has, waits for the others, and leaves nothing of the run in Redis. */
  async recall(signal: AbortSignal | undefined, done?: Done): Promise<void> {
    for (let round = 0; ; round++) {
      signal?.throwIfAborted();
      if (done) await this.#collect(done);
      const keys = await this.#redis.smembers(this.#keys.moves);
      const held = (await Promise.all(keys.map((key) => this.#retire(key)))).filter((isGone) => !isGone).length;
      if (held === 0) break;
      if (round === 0) this.#options.onNote?.(`Waiting for ${held} row(s) that workers are busy with.`);
      await sleep(POLL_MS);
    }
    // A worker that was given up for dead can have written an attempt after its job had ended.
    for (const key of await this.#redis.hkeys(this.#keys.attempts)) await this.#retire(key);
    await rm(this.#options.marker, { force: true });
  }

  async #add(tasks: readonly Task[]): Promise<void> {
    if (tasks.length === 0) return;
    const jobs = [];
    for (const task of tasks) {
      const { move } = task;
      const attempt = await this.#options.attempts.find(move.key);
      const jobId = jobIdOf(this.#id, move.key);
      jobs.push({
        name: 'move',
        data: { version: JOB_VERSION, run: this.#id, move, attempt } as const,
        opts: { jobId },
      });
      this.#out.set(jobId, task);
    }
    await this.#redis.sadd(this.#keys.moves, ...tasks.map(({ move }) => move.key));
    await this.#queue.addBulk(jobs);
  }

  /** Returns how many jobs have ended. */
  async #collect(done: Done): Promise<number> {
    const ended = (await this.#queue.getRanges(['completed', 'failed'], 0, -1)).filter((id) => this.#out.has(id));
    const conclude = async (id: string) => {
      const job = await this.#queue.getJob(id);
      const message = `No worker could finish this row: ${job?.failedReason}. See their logs, and run the batch again.`;
      await this.#conclude(
        id,
        job ? (job.returnvalue ?? { status: 'failed', code: 'job-failed', message }) : LOST,
        done,
      );
    };
    await Promise.all(ended.map(conclude));
    return ended.length;
  }

  /** Notices what would otherwise be waited for in vain. */
  async #callRoll(done: Done): Promise<void> {
    const ids = [...this.#out.keys()];
    const present = await Promise.all(ids.map((id) => this.#redis.exists(this.#queue.toKey(id))));
    for (const [at, id] of ids.entries()) if (!present[at]) await this.#conclude(id, LOST, done);
    // Hosted servers may forbid the command that lists clients.
    const hasWorkers = (await this.#queue.getWorkersCount().catch(() => 1)) > 0;
    if (this.#hadWorkers && !hasWorkers && this.#out.size > 0) {
      this.#options.onNote?.(
        'No worker is connected. The rows wait until you start "usercopy worker" with this --queue.',
      );
    }
    this.#hadWorkers = hasWorkers;
  }

  async #conclude(id: string, outcome: RowOutcome, done: Done): Promise<void> {
    const task = this.#out.get(id) as Task;
    this.#out.delete(id);
    await this.#retire(task.move.key);
    await done(task, outcome);
  }

  /** False while a worker holds the job. The job goes first, so that the attempt that is saved is its last. */
  async #retire(key: string): Promise<boolean> {
    const id = jobIdOf(this.#id, key);
    if ((await this.#queue.remove(id)) !== 1 && (await this.#redis.exists(this.#queue.toKey(id)))) return false;
    const attempt = await this.#redis.hget(this.#keys.attempts, key);
    if (attempt) await this.#options.attempts.record(key, attemptSchema.parse(JSON.parse(attempt)));
    await this.#redis.multi().hdel(this.#keys.attempts, key).srem(this.#keys.moves, key).exec();
    return true;
  }
}

async function writeMarker(path: string, text: string): Promise<void> {
  const file = await AppendFile.open(path, 0);
  try {
    await file.append(text);
    await file.sync();
    await syncDirectory(dirname(path));
  } finally {
    await file.close();
  }
}

/** Collects what a killed run on this list has left in the queue, and then lets `use` hand out rows. */
export async function withQueue<T>(options: QueueOptions, use: (mover: Mover) => Promise<T>): Promise<T> {
  const { marker, signal } = options;
  const address = redisAddress(options.url);
  const place = `${address.name}/${address.options.db}`;
  const explain = (error: unknown) => Promise.reject(queueFailure(address, error));
  const [earlier, earlierPlace] = (await readFile(marker, 'utf8').catch(() => '')).trim().split(' ');
  if (earlierPlace && earlierPlace !== place) {
    const message = `An earlier run on this list has left rows in the Redis at ${earlierPlace}. Run it with that --queue, which collects them. If that Redis is gone, delete ${marker}.`;
    throw new RefusalError('batch-queued', message);
  }
  return withRedis(address, signal, async (redis) => {
    const queue = new Queue<JobData, RowOutcome>(QUEUE_NAME, { connection: redis });
    // Each failure also reaches the command that it concerns.
    queue.on('error', () => {});
    await queue.waitUntilReady().catch(explain);
    if (earlier) await new QueuedRun(redis, queue, earlier, options).recall(signal).catch(explain);
    return use(async (tasks, done) => {
      const id = randomUUID();
      await writeMarker(marker, `${id} ${place}\n`);
      await new QueuedRun(redis, queue, id, options).move(tasks, done).catch(explain);
    });
  });
}
