import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from './debian-packages.js';

const START_TIMEOUT_MS = 90_000;
const KEPT_OUTPUT = 4000;

// The shell waits for its stdin to close, which happens however this process ends, kill -9 included.
const WATCHDOG = `
directory=$1; shift
exec 3<&0
"$@" </dev/null 3<&- & server=$!
{ read -r _ <&3; kill -9 $server; } >/dev/null 2>&1 & watcher=$!
wait $server 2>/dev/null
kill $watcher 2>/dev/null
rm -rf "$directory"`;

export interface ServerProcess {
  /** Kills the server and removes its directory. */
  stop(): Promise<void>;
}

export interface ServerProcessOptions {
  readonly args: readonly string[];
  /** The server's throwaway data: removed when it ends. */
  readonly directory: string;
  /** Called until it no longer throws. */
  readonly probe: () => Promise<unknown>;
}

/** Starts a throwaway server that cannot outlive this process, and waits until it answers. */
export async function startServerProcess(command: Command, options: ServerProcessOptions): Promise<ServerProcess> {
  const child = spawn('sh', ['-c', WATCHDOG, 'sh', options.directory, command.path, ...options.args], {
    env: command.env,
    detached: true,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output = `${output}${chunk}`.slice(-KEPT_OUTPUT);
    });
  }
  const exited = once(child, 'exit');
  const stop = async () => {
    child.stdin.destroy();
    await exited;
  };

  for (const deadline = Date.now() + START_TIMEOUT_MS; ; await sleep(25)) {
    try {
      await options.probe();
      return { stop };
    } catch (cause) {
      if (child.exitCode === null && Date.now() < deadline) continue;
      await stop();
      throw new Error(`${command.path} did not start:\n${output}`, { cause });
    }
  }
}

/** A loopback port on which nothing listens. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
