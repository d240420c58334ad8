import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onCleanup } from './cleanup.js';

const HEADER_BYTES = 4;
const COM_QUERY = 0x03;
const COM_STMT_PREPARE = 0x16;

export type DatabaseFault =
  /** Closes both sides. The server never sees the statement. */
  | 'cut'
  /** Closes the client's side only, so that the server keeps the session, its locks and its transaction. */
  | 'strand'
  /** The server does the work, and both sides are closed instead of its answer. */
  | 'lose-answer'
  /** Keeps the statement, or its answer, until it is released. */
  | 'hold'
  | 'hold-answer';

export interface Interception {
  /** Lets what is held go on. */
  release(): void;
}

interface Rule {
  readonly pattern: RegExp;
  readonly fault: DatabaseFault;
  readonly struck: (interception: Interception) => void;
}

/** A loopback proxy in front of a database server that is spoken to without TLS. */
export class DatabaseProxy {
  /** Every statement so far. */
  readonly statements: string[] = [];
  /** How many connections it has passed on. */
  connections = 0;
  /** While false, new connections are closed at once. */
  reachable = true;
  readonly #rules: Rule[] = [];
  readonly #sockets = new Set<Socket>();
  readonly #listener = createServer((client) => this.#accept(client));
  /** Where new connections go. Changing it is what a balancer does at a failover. */
  target: { readonly host: string; readonly port: number };

  /** Runs until cleanup. */
  static async start(target: { readonly host: string; readonly port: number }): Promise<DatabaseProxy> {
    const proxy = new DatabaseProxy(target);
    await once(proxy.#listener.listen(0, '127.0.0.1'), 'listening');
    onCleanup(() => {
      proxy.#listener.close();
      proxy.cutAll();
    });
    return proxy;
  }

  private constructor({ host, port }: { readonly host: string; readonly port: number }) {
    this.target = { host, port };
  }

  /** For the library's `databaseHosts`. */
  get hosts(): Record<string, string> {
    return { '*': `127.0.0.1:${(this.#listener.address() as AddressInfo).port}` };
  }

  /** For the command. */
  get flags(): string[] {
    return ['--db-host', `*=${this.hosts['*']}`];
  }

  /** Strikes the next statement that matches, and resolves then: for a fault of the answer, once that has come. */
  intercept(pattern: RegExp, fault: DatabaseFault): Promise<Interception> {
    return new Promise((struck) => this.#rules.push({ pattern, fault, struck }));
  }

  cutAll(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  #accept(client: Socket): void {
    if (!this.reachable) {
      client.destroy();
      return;
    }
    this.connections++;
    const server = connect(this.target);
    let stranded = false;
    let awaitingAnswer: Rule | undefined;
    for (const socket of [client, server]) {
      this.#sockets.add(socket.setNoDelay());
      socket.on('error', () => {}).on('close', () => this.#sockets.delete(socket));
    }
    client.on('close', () => stranded || server.end());
    server.on('close', () => client.end());

    const strike = ({ fault, struck }: Rule, pass: () => void) => {
      stranded = fault === 'strand';
      if (!fault.startsWith('hold')) client.destroy();
      struck({ release: pass });
    };
    server.on('data', (chunk) => {
      const rule = awaitingAnswer;
      awaitingAnswer = undefined;
      if (!rule) return void client.write(chunk);
      server.pause();
      strike(rule, () => {
        client.write(chunk);
        server.resume();
      });
    });
    eachPacket(client, (packet) => {
      const rule = this.#ruleFor(packet);
      if (rule && !rule.fault.endsWith('answer')) return strike(rule, () => server.write(packet));
      awaitingAnswer ??= rule;
      server.write(packet);
    });
  }

  #ruleFor(packet: Buffer): Rule | undefined {
    const isCommand = packet[HEADER_BYTES - 1] === 0;
    if (!isCommand || ![COM_QUERY, COM_STMT_PREPARE].includes(packet[HEADER_BYTES] ?? 0)) return undefined;
    // MySQL 8 has a count of query attributes before the text.
    const statement = packet.toString('utf8', HEADER_BYTES + 1).replace(/^\p{Cc}+/u, '');
    this.statements.push(statement);
    const index = this.#rules.findIndex(({ pattern }) => pattern.test(statement));
    return index < 0 ? undefined : this.#rules.splice(index, 1)[0];
  }
}

function eachPacket(socket: Socket, onPacket: (packet: Buffer) => void): void {
  let pending = Buffer.alloc(0);
  socket.on('data', (chunk: Buffer) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= HEADER_BYTES && !socket.destroyed) {
      const length = HEADER_BYTES + pending.readUIntLE(0, 3);
      if (pending.length < length) return;
      onPacket(pending.subarray(0, length));
      pending = pending.subarray(length);
    }
  });
}
