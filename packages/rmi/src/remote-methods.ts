import type { Socket } from 'node:net';
import type { Endpoint } from '#soap/service';
import { lease, notBoundException, remoteException, stringArray, stub } from './jdk-objects.js';
import { exceptionFor, newUser, oxCallOf, textOf } from './ox-objects.js';
import { type MethodName, USER_COPY_ID } from './read-call.js';
import type { Received } from './serial/object-reader.js';
import type { Serialized } from './serial/write-object.js';

export const BOUND_NAME = 'OXUserCopy';
const REMOTE_INTERFACE = 'com.openexchange.admin.user.copy.rmi.OXUserCopyInterface';
/** As a JVM grants it. The object lives as long as the service, so nobody keeps track of leases. */
const LEASE_MS = 600_000;

export interface Connection {
  readonly socket: Socket;
  readonly endpoint: Endpoint;
  readonly hostname: string | undefined;
}

export type Result = { readonly value?: Serialized } | { readonly thrown: Serialized };

interface Invocation extends Connection {
  readonly parameters: readonly Received[];
  /** Resolves when the result has been sent, or the client is gone. */
  readonly reply: (result: Result) => Promise<void>;
}

/** Each method replies once, or throws a Refusal. */
export const REMOTE_METHODS: Record<MethodName, (invocation: Invocation) => Promise<void>> = {
  copyUser,
  lookup,
  list: ({ reply }) => reply({ value: stringArray([BOUND_NAME]) }),
  bind: refuseChange,
  rebind: refuseChange,
  unbind: refuseChange,
  dirty: ({ reply }) => reply({ value: lease(LEASE_MS) }),
  clean: ({ reply }) => reply({}),
};

function copyUser({ parameters, socket, endpoint, reply }: Invocation): Promise<void> {
  const call = oxCallOf(parameters);
  return endpoint.answer({
    face: 'rmi',
    client: socket.remoteAddress,
    connection: socket,
    read: async () => call,
    reply: (outcome) => ({
      sent: reply('error' in outcome ? { thrown: exceptionFor(outcome.error) } : { value: newUser(outcome.userId) }),
    }),
  });
}

function lookup({ parameters, socket, hostname, reply }: Invocation): Promise<void> {
  const name = textOf(parameters[0]) ?? '';
  if (name !== BOUND_NAME) return reply({ thrown: notBoundException(name) });
  // A listener on `::` sees IPv4 addresses in their IPv6 form.
  const host = hostname ?? (socket.localAddress ?? '').replace(/^::ffff:(?=\d+\.)/, '');
  return reply({ value: stub(REMOTE_INTERFACE, host, socket.localPort ?? 0, USER_COPY_ID) });
}

function refuseChange({ reply }: Invocation): Promise<void> {
  return reply({ thrown: remoteException('This registry cannot be changed.', 'AccessException') });
}
