import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { inspect } from 'node:util';
import { type OpenTestServer, openTestServer, SERVER_ADDRESS_VARIABLE } from './test-server.js';

/** Starts the database when a worker first asks for it, so that a run of unit tests never waits for one. */
export async function setup(): Promise<() => Promise<void>> {
  const secretPath = `/${randomUUID()}`;
  let database: Promise<OpenTestServer> | undefined;
  const desk = createServer((request, response) => {
    if (request.url !== secretPath) return void response.writeHead(404).end();
    database ??= openTestServer();
    database.then(
      (server) => response.end(JSON.stringify(server)),
      (error) => response.writeHead(500).end(inspect(error)),
    );
  }).listen(0, '127.0.0.1');
  await once(desk, 'listening');
  process.env[SERVER_ADDRESS_VARIABLE] = `http://127.0.0.1:${(desk.address() as AddressInfo).port}${secretPath}`;

  return async () => {
    desk.close().closeAllConnections();
    // A failed start has already failed the tests that asked.
    await (await database?.catch(() => undefined))?.stop();
  };
}
