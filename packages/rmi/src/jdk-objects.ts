// The objects of Java's own classes that a client gets.

import {
  type ClassPart,
  float,
  int,
  long,
  NULL,
  type Serialized,
  utf,
  writeArray,
  writeObject,
  writeProxy,
  writeString,
} from './serial/write-object.js';

export const INTEGER = { name: 'java.lang.Integer', serialVersionUid: 1360826667806852920n };

const REMOTE_EXCEPTIONS = {
  AccessException: 6314925228044966088n,
  NoSuchObjectException: 6619395951570472985n,
  ServerException: -4775845313121906682n,
  UnmarshalException: 594380845140740218n,
};

const INITIAL_BUCKETS = 3;
const LOAD_FACTOR = ['loadFactor', 'F', float(0.75)] as const;
const NO_ENTRIES = Buffer.concat([int(INITIAL_BUCKETS), int(0)]);

export const EMPTY_HASHTABLE = writeObject({
  name: 'java.util.Hashtable',
  serialVersionUid: 1421746759512286392n,
  fields: [LOAD_FACTOR],
  block: NO_ENTRIES,
});

export const EMPTY_HASH_MAP = writeObject({
  name: 'java.util.HashMap',
  serialVersionUid: 362498820763181265n,
  fields: [LOAD_FACTOR],
  block: NO_ENTRIES,
});

export const EMPTY_ARRAY_LIST = writeObject({
  name: 'java.util.ArrayList',
  serialVersionUid: 8683452581122892189n,
  fields: [['size', 'I', int(0)]],
  block: int(0),
});

export function integer(value: number): Serialized {
  const number = { name: 'java.lang.Number', serialVersionUid: -8742448824652078965n };
  return writeObject({ ...INTEGER, fields: [['value', 'I', int(value)]] }, number);
}

export function stringArray(texts: readonly string[]): Serialized {
  return writeArray({ name: '[Ljava.lang.String;', serialVersionUid: -5921575005990323385n }, texts.map(writeString));
}

export function lease(milliseconds: number): Serialized {
  const fields = [['value', 'J', long(BigInt(milliseconds))]] as const;
  return writeObject({ name: 'java.rmi.dgc.Lease', serialVersionUid: -5713411624328831948n, fields });
}

/** What a client calls in place of the remote object. It needs only the interface, which the client has. */
export function stub(remoteInterface: string, host: string, port: number, objectId: Buffer): Serialized {
  const wantsAcknowledgement = Buffer.of(1);
  const handler = writeObject(
    { name: 'java.rmi.server.RemoteObjectInvocationHandler', serialVersionUid: 2n },
    {
      name: 'java.rmi.server.RemoteObject',
      serialVersionUid: -3215090123894869218n,
      block: Buffer.concat([utf('UnicastRef'), utf(host), int(port), objectId, wantsAcknowledgement]),
    },
  );
  return writeProxy(remoteInterface, {
    name: 'java.lang.reflect.Proxy',
    serialVersionUid: -2222568056686623797n,
    fields: [['h', 'Ljava/lang/reflect/InvocationHandler;', handler]],
  });
}

/** `lineage` has the classes below `java.lang.Exception`. The client adds its own stack trace. */
export function exception(message: string, ...lineage: ClassPart[]): Serialized {
  return writeObject(
    ...lineage,
    { name: 'java.lang.Exception', serialVersionUid: -3387516993124229948n },
    {
      name: 'java.lang.Throwable',
      serialVersionUid: -3042686055658047285n,
      fields: [
        ['detailMessage', 'Ljava/lang/String;', writeString(message)],
        ['suppressedExceptions', 'Ljava/util/List;', EMPTY_ARRAY_LIST],
      ],
    },
  );
}

export function notBoundException(name: string): Serialized {
  return exception(name, { name: 'java.rmi.NotBoundException', serialVersionUid: -1857741824849069317n });
}

/** A `RemoteException`, or one of its subclasses. As from a JVM, what a method throws arrives inside a `ServerException`. */
export function remoteException(message: string, subclass?: keyof typeof REMOTE_EXCEPTIONS): Serialized {
  const thrown = bareRemoteException(message, subclass, NULL);
  if (subclass === 'NoSuchObjectException') return thrown;
  return bareRemoteException('RemoteException occurred in server thread', 'ServerException', thrown);
}

function bareRemoteException(
  message: string,
  subclass: keyof typeof REMOTE_EXCEPTIONS | undefined,
  cause: Serialized,
): Serialized {
  return exception(
    message,
    ...(subclass ? [{ name: `java.rmi.${subclass}`, serialVersionUid: REMOTE_EXCEPTIONS[subclass] }] : []),
    {
      name: 'java.rmi.RemoteException',
      serialVersionUid: -5148567311918794206n,
      fields: [['detail', 'Ljava/lang/Throwable;', cause]],
    },
    { name: 'java.io.IOException', serialVersionUid: 7818375828146090155n },
  );
}
