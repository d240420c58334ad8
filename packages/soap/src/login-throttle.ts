import { setTimeout as sleep } from 'node:timers/promises';
import { Turnstile } from './turnstile.js';

const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 8000;
const FORGET_AFTER_MS = 15 * 60_000;
const MAX_WAITING = 200;

interface Client {
  readonly turnstile: Turnstile;
  failures: number;
  lastSeen: number;
}

/**
 * Checks each address's logins one after the other, and pauses after a failure, twice as long each time.
 * Neither parallel requests nor hanging up early get a client more guesses.
 */
export class LoginThrottle {
  readonly #clients = new Map<string, Client>();

  attempt(address: string, check: () => Promise<void>, giveUp: AbortSignal): Promise<void> {
    const client = this.#client(address);
    return client.turnstile.run(async () => {
      try {
        await check();
        client.failures = 0;
      } catch (error) {
        await sleep(Math.min(FIRST_DELAY_MS * 2 ** client.failures++, MAX_DELAY_MS));
        throw error;
      }
    }, giveUp);
  }

  #client(address: string): Client {
    const now = performance.now();
    // The map is in the order of last use.
    for (const [known, { lastSeen, turnstile }] of this.#clients) {
      if (now - lastSeen < FORGET_AFTER_MS) break;
      if (turnstile.running === 0) this.#clients.delete(known);
    }
    const client = this.#clients.get(address) ?? { turnstile: new Turnstile(1, MAX_WAITING), failures: 0, lastSeen: 0 };
    client.lastSeen = now;
    this.#clients.delete(address);
    this.#clients.set(address, client);
    return client;
  }
}
