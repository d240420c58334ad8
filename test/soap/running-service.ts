import { vi } from 'vitest';
import { type Installation, startCli } from '../support/index.js';
import { envelope } from './requests.js';

/** Starts `usercopy serve` on a free port of 127.0.0.1. */
export async function startService(on: Installation, ...args: string[]) {
  const { child, result } = startCli(['serve', '--port', 0, ...args], { on });
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  const log = () => (output.match(/.*\n/g) ?? []).map((line) => JSON.parse(line));
  const logged = (event: string) => {
    return vi.waitUntil(() => log().find((entry) => entry.event === event), { timeout: 120_000, interval: 50 });
  };
  const { url } = await Promise.race([
    logged('listening'),
    result.then(({ stderr }) => Promise.reject(new Error(`The service ended: ${stderr}`))),
  ]);
  async function send(body: string) {
    const response = await fetch(url, { method: 'POST', headers: { 'Content-Type': 'text/xml' }, body });
    return { status: response.status, body: await response.text() };
  }
  const health = async () => (await fetch(new URL('/health', url))).json();
  return { url, child, result, log, logged, health, send, call: (parameters: string) => send(envelope(parameters)) };
}
