import { createHash } from 'node:crypto';
import { CONTEXT, CREDENTIALS, USER } from './ox-objects.js';
import { Refusal } from './refusal.js';
import type { ByteSource } from './serial/byte-source.js';
import { PRIMITIVE_BYTES } from './serial/grammar.js';
import { ObjectReader, type Received } from './serial/object-reader.js';
import { long, utf } from './serial/write-object.js';

export const UID_BYTES = 14;
const OBJECT_ID_BYTES = 8 + UID_BYTES;
/** In place of a method's number: the method is named by the hash of its signature. */
const BY_HASH = -1;

const objectId = (number: bigint) => Buffer.concat([long(number), Buffer.alloc(UID_BYTES)]);
const descriptor = ({ name }: { readonly name: string }) => `L${name.replaceAll('.', '/')};`;

/** "usercopy" in ASCII. It never changes, so a stub that a client keeps still works after a restart. */
export const USER_COPY_ID = objectId(0x75736572636f7079n);

/** The objects that a client can call. Java's stubs for the first two name a method by its position here. */
const REMOTE_OBJECTS = [
  {
    id: objectId(0n),
    interfaceHash: 4905912898345647071n,
    methods: {
      bind: '(Ljava/lang/String;Ljava/rmi/Remote;)V',
      list: '()[Ljava/lang/String;',
      lookup: '(Ljava/lang/String;)Ljava/rmi/Remote;',
      rebind: '(Ljava/lang/String;Ljava/rmi/Remote;)V',
      unbind: '(Ljava/lang/String;)V',
    },
  },
  {
    id: objectId(2n),
    interfaceHash: -669196253586618813n,
    methods: {
      clean: '([Ljava/rmi/server/ObjID;JLjava/rmi/dgc/VMID;Z)V',
      dirty: '([Ljava/rmi/server/ObjID;JLjava/rmi/dgc/Lease;)Ljava/rmi/dgc/Lease;',
    },
  },
  {
    id: USER_COPY_ID,
    interfaceHash: undefined,
    methods: { copyUser: `(${[USER, CONTEXT, CONTEXT, CREDENTIALS].map(descriptor).join('')})${descriptor(USER)}` },
  },
] as const;

export type MethodName = 'bind' | 'list' | 'lookup' | 'rebind' | 'unbind' | 'clean' | 'dirty' | 'copyUser';

export interface RemoteCall {
  readonly method: MethodName;
  /** Without the primitives, which no method needs. */
  readonly parameters: readonly Received[];
}

/** Reads a call to its last byte. Only the method's signature tells where that is. */
export async function readCall(source: ByteSource): Promise<RemoteCall> {
  const reader = await ObjectReader.open(source);
  const id = await reader.primitives(OBJECT_ID_BYTES);
  const number = (await reader.primitives(4)).readInt32BE();
  const hash = (await reader.primitives(8)).readBigInt64BE();
  const [method, signature] = findMethod(id, number, hash);
  const parameters = [];
  for (const type of signature.slice(1, signature.indexOf(')')).match(/\[*(L[^;]+;|\w)/g) ?? []) {
    const size = PRIMITIVE_BYTES.get(type);
    if (size === undefined) parameters.push(await reader.object());
    else await reader.primitives(size);
  }
  return { method, parameters };
}

function findMethod(id: Buffer, number: number, hash: bigint): [MethodName, signature: string] {
  const target = REMOTE_OBJECTS.find((object) => object.id.equals(id));
  if (!target) throw new Refusal('There is no such object. Look it up in the registry again.', 'NoSuchObjectException');
  const method = Object.entries(target.methods).find(([name, signature], position) => {
    return number === BY_HASH
      ? hash === hashOf(name + signature)
      : hash === target.interfaceHash && number === position;
  });
  if (!method) throw new Refusal('The object has no such method.');
  return method as [MethodName, string];
}

function hashOf(method: string): bigint {
  return createHash('sha1').update(utf(method)).digest().readBigInt64LE();
}
