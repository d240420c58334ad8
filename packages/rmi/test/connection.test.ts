import { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { converse } from '../src/connection.js';
import { int, NULL, short, utf, writeObject, writeString } from '../src/serial/write-object.js';
import { callMessage, copyUserMessage, dataObject, GREETING, user, withUser } from './messages.js';
import { RECORDED_SESSION } from './recorded-session.js';

const ANNA = {
  user: { id: undefined, name: 'anna' },
  src: { id: 1 },
  dest: { id: 2 },
  auth: { login: 'oxadminmaster', password: 'secret' },
};
const PING = Buffer.of(0x52);
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const repeated = (bytes, times) => Buffer.concat(Array(times).fill(bytes));

/** A connection whose endpoint only notes the calls that reach it. */
function connect({ reads = true } = {}) {
  const [calls, log, written] = [[], [], []];
  const socket = new Duplex({
    read() {},
    write(chunk, _, done) {
      written.push(chunk);
      if (reads) done();
      else this.once('close', done);
    },
  });
  const endpoint = {
    log: (event, { message }) => log.push(`${event}: ${message}`),
    async answer({ read, reply }) {
      calls.push(await read());
      await reply({ userId: 5 }).sent;
    },
  };
  const ended = converse({ socket, endpoint, hostname: 'ox.example' });
  return { socket, ended, calls, log, output: () => Buffer.concat(written).toString('latin1') };
}

async function session(...chunks) {
  const connection = connect();
  for (const chunk of [...chunks, null]) connection.socket.push(chunk);
  await connection.ended;
  return connection;
}

test("a JVM's session is read the same, however the network divides it", async () => {
  expect(await session(RECORDED_SESSION)).toMatchObject({ calls: [ANNA], log: [] });
  const { socket, ended, calls, log } = connect();
  for (const byte of RECORDED_SESSION) {
    socket.push(Buffer.of(byte));
    await new Promise(process.nextTick);
  }
  socket.push(null);
  await ended;
  expect({ calls, log }).toEqual({ calls: [ANNA], log: [] });
});

test('no mutation of that session hangs or causes an unexpected error', async () => {
  const telling = fc.constantFrom(0, 1, 0x7f, 0x80, 0xff, ...Array.from({ length: 15 }, (_, index) => 0x70 + index));
  const position = fc.noBias(fc.nat(RECORDED_SESSION.length - 1));
  const insertion = fc.oneof(
    fc.array(fc.oneof(telling, fc.nat(255)), { minLength: 1, maxLength: 4 }).map((bytes) => Buffer.from(bytes)),
    fc.tuple(position, fc.nat(200)).map(([from, length]) => RECORDED_SESSION.subarray(from, from + length)),
  );
  const edit = fc.tuple(position, insertion, fc.constantFrom('overwrite', 'overwrite', 'insert', 'delete', 'end'));
  const apply = (bytes, [at, part, how]) => {
    const rest = how === 'end' ? bytes.length : how === 'insert' ? at : at + part.length;
    return Buffer.concat([bytes.subarray(0, at), how === 'delete' ? Buffer.of() : part, bytes.subarray(rest)]);
  };
  const refusals = new Set();
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
    const { log, socket } = await session(edits.reduce(apply, RECORDED_SESSION));
    expect(log.filter((line) => !line.startsWith('refused: ') || line.includes('secret'))).toEqual([]);
    expect(socket.destroyed).toBe(true);
    for (const line of log) refusals.add(line);
  });
  await fc.assert(property, { seed: 16, numRuns: 1000 });
  expect(refusals.size).toBeGreaterThan(12);
});

describe('a refused call reaches no copy, and the client is told why', () => {
  const description = (name, parent = NULL) =>
    Buffer.concat([hex('72'), utf(name), hex('0000000000000001 02 0000 78'), parent]);
  const array = (name, length, ...rest) => Buffer.concat([hex('75'), description(name), int(length), ...rest]);
  const nested = (levels) => (levels === 0 ? NULL : array('[Ljava.lang.Object;', 1, nested(levels - 1)));
  const lineage = Array.from({ length: 40 }, (_, index) =>
    description('A', Buffer.concat([hex('71'), int(0x7e0000 + index + 2)])),
  );
  const tooLarge = 'The call is larger than 1048576 bytes.';
  const tooDeep = 'The call is nested more than 32 levels deep.';
  const tooMany = 'The call has more than 20000 items.';
  const misplaced = (name) => `The call has something else where a ${name} belongs.`;

  test.each([
    ['a string of 2^63 bytes', withUser(hex('7c 8000000000000000')), tooLarge],
    ['an array of negative length', withUser(array('[J', -1)), tooLarge],
    ['2^31 nulls', withUser(array('[Ljava.lang.Object;', 2 ** 31 - 1, repeated(NULL, 30_000))), tooMany],
    ['empty blocks without end', Buffer.concat([hex('50aced0005'), repeated(hex('7700'), 30_000)]), tooMany],
    ['40 levels of arrays', withUser(nested(40)), tooDeep],
    ['40 ancestors, by reference', withUser(array('[Ljava.lang.Class;', 41, description('A'), ...lineage)), tooDeep],
    [
      'a class that extends itself',
      withUser(Buffer.concat([hex('73'), description('A', hex('71 007e0000'))])),
      'The call is malformed: a class was expected.',
    ],
    [
      'a reference to nothing',
      withUser(hex('71 007e0000')),
      'The call is malformed: a reference to an earlier object was expected.',
    ],
    ['broken UTF-8', withUser(Buffer.concat([hex('74'), short(2), hex('c328')])), 'A string is not in modified UTF-8.'],
    [
      'another class as the user',
      withUser(writeObject({ name: 'java.net.URL', serialVersionUid: 1n })),
      misplaced('com.openexchange.admin.rmi.dataobjects.User'),
    ],
    ['text as an ID', withUser(user({ id: writeString('3') })), misplaced('java.lang.Integer')],
    ['an object as a name', withUser(user({ name: user({}) })), misplaced('java.lang.String')],
    [
      'another version of User',
      withUser(dataObject('User', 1n, {})),
      "The client's com.openexchange.admin.rmi.dataobjects.User must have the serialVersionUID -4492376747507390066.",
    ],
    ['another method', callMessage([], { hash: 1n }), 'The object has no such method.'],
    [
      'a stub from another server',
      callMessage([], { id: Buffer.alloc(22, 7) }),
      'There is no such object. Look it up in the registry again.',
    ],
    ['an unknown message', hex('99'), 'The message is no call, ping or acknowledgement.'],
  ])('%s', async (_, message, reason) => {
    const { calls, log, output } = await session(GREETING, message);
    expect({ calls, log }).toEqual({ calls: [], log: [`refused: ${reason}`] });
    expect(output()).toContain(reason);
  });

  test('what follows a refusal is not read as a call', async () => {
    expect((await session(GREETING, hex('99'), copyUserMessage('anna'))).calls).toEqual([]);
  });
});

test('a call without its last byte reaches no copy', async () => {
  const { calls, log } = await session(GREETING, copyUserMessage('anna').subarray(0, -1));
  expect({ calls, log }).toEqual({ calls: [], log: ['refused: The call was cut short, or took too long to arrive.'] });
});

test('another protocol is turned down, and a check of the port is not logged', async () => {
  const http = await session(Buffer.from('GET / HTTP/1.1\r\n\r\n'));
  expect([http.output(), http.log]).toEqual([
    '\x4f',
    ["refused: The client does not speak RMI's stream protocol, without TLS."],
  ]);
  expect((await session()).log).toEqual([]);
});

test('the size limit counts each message by itself', async () => {
  const call = withUser(user({ name: writeString('x'.repeat(600_000)) }));
  const { calls, log, output } = await session(GREETING, call, call, PING);
  expect([calls.length, log, output().at(-1)]).toEqual([2, [], '\x53']);
});

describe('a client is hung up on after 30 s', () => {
  afterEach(() => vi.useRealTimers());

  test.each([
    ['of silence', [], true],
    ['between messages', [GREETING, PING], true],
    ['of a call that trickles in', [GREETING, callMessage([hex('74 ffff')])], true, Buffer.from('a')],
    ['of sending after a refusal', [GREETING, hex('99')], true, Buffer.from('a')],
    ['of not reading', [GREETING], false],
  ])('%s', async (_, chunks, reads, trickle) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const { socket, ended, calls } = connect({ reads });
    for (const chunk of chunks) socket.push(chunk);
    for (let seconds = 0; seconds < 30; seconds++) {
      if (trickle) socket.push(trickle);
      await nextTurn();
      expect(socket.destroyed).toBe(false);
      vi.advanceTimersByTime(1000);
    }
    await ended;
    expect([socket.destroyed, calls]).toEqual([true, []]);
  });
});
