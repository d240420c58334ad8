import { FLAG, PRIMITIVE_BYTES, TAG } from './grammar.js';
import { encodeModifiedUtf8 } from './modified-utf8.js';

const MAX_SHORT_STRING_BYTES = 0xffff;
const MAX_SHORT_BLOCK_BYTES = 0xff;

/** A value in Java's serialization. It refers to no other by handle, so values can be put together in any order. */
export type Serialized = Buffer;

/** One class's share of an object. Java gives a field that is left out its zero value. */
export interface ClassPart {
  readonly name: string;
  readonly serialVersionUid: bigint;
  /** Primitives first, as Java demands. The type is a JVM descriptor, such as `I` or `Ljava/lang/String;`. */
  readonly fields?: readonly (readonly [name: string, type: string, value: Buffer])[];
  /** The primitives that the class's own `readObject` reads after the fields. */
  readonly block?: Buffer;
}

export const NULL: Serialized = Buffer.of(TAG.null);

/** RMI reads the URL of the class's code after each description. There is none. */
const NO_CODEBASE = Buffer.of(TAG.null, TAG.endOfBlocks);

export const short = (value: number) => bytesOf(2, (bytes) => bytes.writeUInt16BE(value));
export const int = (value: number) => bytesOf(4, (bytes) => bytes.writeInt32BE(value));
export const long = (value: bigint) => bytesOf(8, (bytes) => bytes.writeBigInt64BE(value));
export const float = (value: number) => bytesOf(4, (bytes) => bytes.writeFloatBE(value));

/** As `DataOutput.writeUTF` writes it. */
export function utf(text: string): Buffer {
  const bytes = encodeModifiedUtf8(text);
  return Buffer.concat([short(bytes.length), bytes]);
}

export function block(bytes: Buffer): Buffer {
  if (bytes.length <= MAX_SHORT_BLOCK_BYTES) return tagged(TAG.block, Buffer.of(bytes.length), bytes);
  return tagged(TAG.longBlock, int(bytes.length), bytes);
}

export function writeString(text: string): Serialized {
  const bytes = encodeModifiedUtf8(text);
  if (bytes.length <= MAX_SHORT_STRING_BYTES) return tagged(TAG.string, short(bytes.length), bytes);
  return tagged(TAG.longString, long(BigInt(bytes.length)), bytes);
}

/** The parts go from the object's own class up to its farthest serializable ancestor. */
export function writeObject(...lineage: ClassPart[]): Serialized {
  return tagged(TAG.object, describe(lineage), dataOf(lineage));
}

export function writeProxy(remoteInterface: string, proxy: ClassPart): Serialized {
  const description = tagged(TAG.proxyDescription, int(1), utf(remoteInterface), NO_CODEBASE, describe([proxy]));
  return tagged(TAG.object, description, dataOf([proxy]));
}

export function writeArray(arrayClass: ClassPart, elements: readonly Serialized[]): Serialized {
  return tagged(TAG.array, describe([arrayClass]), int(elements.length), ...elements);
}

function describe([part, ...ancestors]: readonly ClassPart[]): Buffer {
  if (!part) return NULL;
  const { name, serialVersionUid, fields = [] } = part;
  return tagged(
    TAG.classDescription,
    utf(name),
    long(serialVersionUid),
    Buffer.of(FLAG.serializable | (part.block ? FLAG.writeMethod : 0)),
    short(fields.length),
    ...fields.flatMap(([field, type]) => [
      Buffer.from(type.charAt(0)),
      utf(field),
      ...(PRIMITIVE_BYTES.has(type) ? [] : [writeString(type)]),
    ]),
    NO_CODEBASE,
    describe(ancestors),
  );
}

function dataOf(lineage: readonly ClassPart[]): Buffer {
  return Buffer.concat(
    lineage.toReversed().flatMap((part) => {
      const values = (part.fields ?? []).map(([, , value]) => value);
      return part.block ? [...values, block(part.block), Buffer.of(TAG.endOfBlocks)] : values;
    }),
  );
}

function tagged(tag: number, ...parts: Buffer[]): Buffer {
  return Buffer.concat([Buffer.of(tag), ...parts]);
}

function bytesOf(length: number, write: (bytes: Buffer) => void): Buffer {
  const bytes = Buffer.alloc(length);
  write(bytes);
  return bytes;
}
