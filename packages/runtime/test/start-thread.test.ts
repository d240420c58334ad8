import { once } from 'node:events';
import { expect, test } from 'vitest';
import { startThread } from '#runtime';

test('a thread starts from its TypeScript source, and imports packages by name', async () => {
  const thread = startThread(new URL('./echo.thread.js', import.meta.url), { workerData: 'Anna' });
  expect(await once(thread, 'message')).toEqual(['Hello, Anna']);
  await thread.terminate();
});

test('a thread that does not exist is an error', async () => {
  const [error] = await once(startThread(new URL('./none.thread.js', import.meta.url)), 'error');
  expect(error.message).toContain('none.thread');
});
