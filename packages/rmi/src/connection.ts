// The stream protocol of chapter 10 of the Java RMI Specification.

import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { messageOf } from '#errors';
import { UNEXPECTED_FAILURE } from '#soap';
import { REQUEST_LIMITS } from '#soap/limits';
import { remoteException } from './jdk-objects.js';
import { readCall, UID_BYTES } from './read-call.js';
import { Refusal } from './refusal.js';
import { type Connection, REMOTE_METHODS, type Result } from './remote-methods.js';
import { ByteSource } from './serial/byte-source.js';
import { STREAM_HEADER } from './serial/grammar.js';
import { block, int, utf } from './serial/write-object.js';

const GREETING = Buffer.from('JRMI\x00\x02', 'latin1');
const PROTOCOL = { stream: 0x4b, accepted: 0x4e, notSupported: 0x4f };
const MESSAGE = { call: 0x50, result: 0x51, ping: 0x52, pingAnswer: 0x53, acknowledgement: 0x54 };
const RESULT = { value: 1, exception: 2 };

/** Answers a client's messages, one after the other, until the connection ends. Never rejects. */
export async function converse(connection: Connection): Promise<void> {
  const { socket, endpoint } = connection;
  const client = socket.remoteAddress;
  const source = new ByteSource(socket);
  // A broken connection shows as the end of the source.
  socket.on('error', () => {});
  let greeted = false;
  try {
    greeted = await inTime(socket, () => greet(socket, source));
    while (greeted && (await inTime(socket, () => source.nextMessage()))) await answerMessage(connection, source);
  } catch (error) {
    const refusal = error instanceof Refusal ? error : undefined;
    endpoint.log(refusal ? 'refused' : 'error', { face: 'rmi', client, message: messageOf(error) });
    const thrown = remoteException(refusal?.message ?? UNEXPECTED_FAILURE, refusal?.exception);
    socket.end(greeted ? resultMessage({ thrown }) : Buffer.of(PROTOCOL.notSupported));
    // A client that is cut off while it sends never sees why.
    await inTime(socket, () => source.discard());
  } finally {
    socket.destroy();
  }
}

/** False if the client leaves without a word, as a check of the port does. */
async function greet(socket: Socket, source: ByteSource): Promise<boolean> {
  if (!(await source.nextMessage())) return false;
  if (!(await source.take(GREETING.length)).equals(GREETING) || (await source.byte()) !== PROTOCOL.stream) {
    throw new Refusal("The client does not speak RMI's stream protocol, without TLS.");
  }
  const { remoteAddress = '', remotePort = 0 } = socket;
  await send(socket, Buffer.concat([Buffer.of(PROTOCOL.accepted), utf(remoteAddress), int(remotePort)]));
  // The host and port at which the client takes calls. None is ever made.
  await source.text();
  await source.count();
  return true;
}

async function answerMessage(connection: Connection, source: ByteSource): Promise<void> {
  const { socket } = connection;
  switch (await source.byte()) {
    case MESSAGE.call: {
      const { method, parameters } = await inTime(socket, () => readCall(source));
      const reply = (result: Result) => send(socket, resultMessage(result));
      return REMOTE_METHODS[method]({ ...connection, parameters, reply });
    }
    case MESSAGE.ping:
      return send(socket, Buffer.of(MESSAGE.pingAnswer));
    case MESSAGE.acknowledgement:
      return void (await inTime(socket, () => source.take(UID_BYTES)));
    default:
      throw new Refusal('The message is no call, ping or acknowledgement.');
  }
}

function resultMessage(result: Result): Buffer {
  const [type, object] = 'thrown' in result ? [RESULT.exception, result.thrown] : [RESULT.value, result.value];
  const header = block(Buffer.concat([Buffer.of(type), randomBytes(UID_BYTES)]));
  return Buffer.concat([Buffer.of(MESSAGE.result), STREAM_HEADER, header, ...(object ? [object] : [])]);
}

/** Waits for the write, so that answers cannot pile up for a client that does not read them. */
function send(socket: Socket, bytes: Buffer): Promise<void> {
  return inTime(socket, () => new Promise((resolve) => socket.write(bytes, () => resolve())));
}

/** Hangs up on a client that keeps the service waiting. A Java client reconnects by itself if it was only idle. */
async function inTime<T>(socket: Socket, wait: () => Promise<T>): Promise<T> {
  const deadline = setTimeout(() => socket.destroy(), REQUEST_LIMITS.milliseconds);
  try {
    return await wait();
  } finally {
    clearTimeout(deadline);
  }
}
