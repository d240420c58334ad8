import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { MessageChannel } from 'node:worker_threads';
import { clauseOf, codeOf, messageOf } from '#errors';
import { startThread } from '#runtime';
import type { Host } from '../host.js';
import type { Attempts, Move, RowOutcome } from '../move.js';
import type { FromJob, JobMessage, ToJob, Work } from './messages.js';
import { perform } from './perform.js';

/** With a limit below 2 GiB, V8 lets a heap grow in smaller steps. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 12, maxOldGenerationSizeMb: 1024 };
const FAREWELL_MS = 1000;

export interface Job {
  readonly work: Work;
  readonly move: Move;
  readonly attempts: Attempts;
  readonly signal: AbortSignal | undefined;
  /** Whether there is enough to do to pay for starting a thread. */
  readonly worthAThread: boolean;
}

async function answerTo(question: Exclude<FromJob, { type: 'done' }>, attempts: Attempts): Promise<ToJob> {
  try {
    if (question.type === 'find') return { type: 'answer', attempt: await attempts.find(question.key) };
    await attempts.record(question.key, question.attempt);
    return { type: 'answer' };
  } catch (error) {
    return { type: 'failure', code: codeOf(error) ?? 'unexpected', message: messageOf(error) };
  }
}

/** A further thread, as the main one sees it. */
class MoverThread {
  readonly #worker: ReturnType<typeof startThread>;
  /** What ends each running job. */
  readonly #jobs = new Set<(outcome: RowOutcome) => void>();
  isAlive = true;

  constructor({ sites: _, signal: __, ...workerData }: Host) {
    this.#worker = startThread(new URL('./mover.thread.js', import.meta.url), {
      workerData,
      resourceLimits: HEAP_LIMITS,
    });
    this.#worker.on('error', (error) => this.#fail(clauseOf(error))).on('exit', () => this.#fail('it has ended'));
  }

  get load(): number {
    return this.#jobs.size;
  }

  run({ work, move, attempts, signal }: Job): Promise<RowOutcome> {
    const { port1: port, port2 } = new MessageChannel();
    const abort = () => port.postMessage({ type: 'abort' } satisfies ToJob);
    return new Promise((resolve) => {
      const end = (outcome: RowOutcome) => {
        this.#jobs.delete(end);
        signal?.removeEventListener('abort', abort);
        port.close();
        resolve(outcome);
      };
      this.#jobs.add(end);
      port.on('message', async (message: FromJob) => {
        if (message.type === 'done') end(message.outcome);
        else port.postMessage(await answerTo(message, attempts));
      });
      if (signal?.aborted) abort();
      signal?.addEventListener('abort', abort);
      this.#worker.postMessage({ work, move, port: port2 } satisfies JobMessage, [port2]);
    });
  }

  /** Gives the thread a moment to close its sessions properly. */
  async stop(): Promise<void> {
    if (!this.isAlive) return;
    this.#worker.postMessage('stop');
    await Promise.race([once(this.#worker, 'exit').catch(() => {}), sleep(FAREWELL_MS, undefined, { ref: false })]);
    await this.#worker.terminate();
  }

  /** To its imports this is a crash, which the next run settles. */
  #fail(cause: string): void {
    this.isAlive = false;
    const message = `The thread that worked on this row has failed: ${cause}. Run the batch again.`;
    for (const end of this.#jobs) end({ status: 'failed', code: 'unexpected', message });
  }
}

/** Spreads jobs over the cores. The main thread takes its share, and a further one starts only when all are busy. */
export class Threads {
  readonly #host: Host;
  #further: MoverThread[] = [];
  #ownLoad = 0;

  static async use<T>(host: Host, use: (threads: Threads) => Promise<T>): Promise<T> {
    const threads = new Threads(host);
    return use(threads).finally(() => Promise.all(threads.#further.map((thread) => thread.stop())));
  }

  private constructor(host: Host) {
    this.#host = host;
  }

  /** It never throws. */
  async run(job: Job): Promise<RowOutcome> {
    const thread = this.#choose(job);
    if (thread) return thread.run(job);
    this.#ownLoad++;
    const host = { ...this.#host, signal: job.signal };
    return perform(job.work, job.move, job.attempts, host).finally(() => this.#ownLoad--);
  }

  /** Undefined stands for the main thread. */
  #choose({ worthAThread }: Job): MoverThread | undefined {
    this.#further = this.#further.filter(({ isAlive }) => isAlive).sort((one, other) => one.load - other.load);
    const [idlest] = this.#further;
    const isAllBusy = this.#ownLoad > 0 && idlest?.load !== 0;
    if (isAllBusy && worthAThread && 1 + this.#further.length < availableParallelism()) {
      const started = new MoverThread(this.#host);
      this.#further.push(started);
      return started;
    }
    return idlest && idlest.load < this.#ownLoad ? idlest : undefined;
  }
}
