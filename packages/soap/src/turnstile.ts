import { OxException } from './ox-exception.js';

/** Lets a number of tasks run at once, and a number more wait in the order of their arrival. */
export class Turnstile {
  readonly #limit: number;
  readonly #maxWaiting: number;
  readonly #waiting = new Set<() => void>();
  #running = 0;

  constructor(limit: number, maxWaiting: number) {
    this.#limit = limit;
    this.#maxWaiting = maxWaiting;
  }

  get running(): number {
    return this.#running;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /** `giveUp` ends the waiting, with its reason. It has no effect on a task that has begun. */
  async run<T>(task: () => Promise<T>, giveUp: AbortSignal): Promise<T> {
    giveUp.throwIfAborted();
    if (this.#running < this.#limit) this.#running++;
    else await this.#wait(giveUp);
    try {
      return await task();
    } finally {
      // The place is handed over, so that no newcomer can take it in between.
      const [next] = this.#waiting;
      if (next) next();
      else this.#running--;
    }
  }

  #wait(giveUp: AbortSignal): Promise<void> {
    if (this.#waiting.size >= this.#maxWaiting) {
      throw new OxException(
        'RemoteException',
        'Too many calls are waiting. Nothing was copied; please try again later',
      );
    }
    return new Promise((resolve, reject) => {
      const enter = () => {
        this.#waiting.delete(enter);
        giveUp.removeEventListener('abort', leave);
        resolve();
      };
      const leave = () => {
        this.#waiting.delete(enter);
        reject(giveUp.reason);
      };
      this.#waiting.add(enter);
      giveUp.addEventListener('abort', leave, { once: true });
    });
  }
}
