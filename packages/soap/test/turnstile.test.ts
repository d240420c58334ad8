import { setImmediate as tick } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { LoginThrottle } from '../src/login-throttle.js';
import { Turnstile } from '../src/turnstile.js';

const never = new AbortController().signal;

test('tasks beyond the limit wait in order, can give up, and are turned away when too many wait', async () => {
  const turnstile = new Turnstile(1, 2);
  const started = [];
  const finish = [];
  const run = (name, signal = never) =>
    turnstile.run(() => new Promise((resolve) => started.push(name) && finish.push(resolve)), signal);
  const leaving = new AbortController();
  const [first, second, third] = [run('first'), run('second', leaving.signal), run('third')];

  await expect(run('fourth')).rejects.toMatchObject({ exception: 'RemoteException' });
  leaving.abort(new Error('gone'));
  await expect(second).rejects.toThrow('gone');
  expect(started).toEqual(['first']);
  finish[0]();
  await first;
  await tick();
  finish[1]();
  await third;
  expect([started, turnstile.running, turnstile.waiting]).toEqual([['first', 'third'], 0, 0]);
});

test("a failed login holds up that address's next guesses, ever longer, and nobody else's", async () => {
  const throttle = new LoginThrottle();
  const checked = [];
  const attempt = (address, fails) =>
    throttle.attempt(
      address,
      async () => {
        checked.push({ address, at: performance.now() });
        if (fails) throw new Error('wrong');
      },
      never,
    );
  await Promise.allSettled([attempt('a', true), attempt('a', true), attempt('a', false), attempt('b', false)]);
  expect(checked.map(({ address }) => address)).toEqual(['a', 'b', 'a', 'a']);
  expect(checked[3].at - checked[0].at).toBeGreaterThan(700);
});
