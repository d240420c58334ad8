// The constants of chapter 6 of the Java Object Serialization Specification.

export const STREAM_HEADER = Buffer.from([0xac, 0xed, 0x00, 0x05]);

export const TAG = {
  null: 0x70,
  reference: 0x71,
  classDescription: 0x72,
  object: 0x73,
  string: 0x74,
  array: 0x75,
  class: 0x76,
  block: 0x77,
  endOfBlocks: 0x78,
  longBlock: 0x7a,
  longString: 0x7c,
  proxyDescription: 0x7d,
  enum: 0x7e,
} as const;

export const FLAG = { writeMethod: 0x01, serializable: 0x02, externalizable: 0x04 } as const;

/** The number by which a stream refers to its first object. */
export const FIRST_HANDLE = 0x7e0000;

/** The bytes of each primitive type, by its code. */
export const PRIMITIVE_BYTES: ReadonlyMap<string, number> = new Map(
  Object.entries({ B: 1, Z: 1, C: 2, S: 2, I: 4, F: 4, J: 8, D: 8 }),
);
