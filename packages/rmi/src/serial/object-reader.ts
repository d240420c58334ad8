import { REQUEST_LIMITS } from '#soap/limits';
import { Refusal } from '../refusal.js';
import type { ByteSource } from './byte-source.js';
import { FIRST_HANDLE, FLAG, PRIMITIVE_BYTES, STREAM_HEADER, TAG } from './grammar.js';

/** What one class of an object's lineage holds. */
export interface ClassData {
  readonly serialVersionUid: bigint;
  readonly fields: ReadonlyMap<string, Received>;
}

/** An object's data by the name of the class that declares it. */
export type ReceivedObject = ReadonlyMap<string, ClassData>;

/** Stands for what no method looks into: arrays, enums, classes and all primitives but `int`. */
const SKIPPED = Symbol('skipped');

export type Received = null | string | number | ReceivedObject | typeof SKIPPED;

interface Description {
  readonly name: string;
  readonly serialVersionUid: bigint;
  readonly flags: number;
  readonly fields: readonly { readonly name: string; readonly type: string }[];
  /** The farthest first, which is the order of an object's data. */
  readonly ancestors: readonly Description[];
}

/**
 * Reads one stream of Java's serialization as plain data. A class is only a name here: nothing is looked up, loaded or run.
 * Whatever is malformed or beyond the limits is a Refusal.
 */
export class ObjectReader {
  readonly #source: ByteSource;
  readonly #handles: Received[] = [];
  /** By handle. A description enters when it is complete, so no class can be its own ancestor. */
  readonly #descriptions = new Map<number, Description>();
  #leftInBlock = 0;
  #depth = 0;
  #items = 0;

  private constructor(source: ByteSource) {
    this.#source = source;
  }

  static async open(source: ByteSource): Promise<ObjectReader> {
    if ((await source.take(STREAM_HEADER.length)).equals(STREAM_HEADER)) return new ObjectReader(source);
    throw new Refusal("The call is not in Java's serialization.");
  }

  /** Primitives that stand between objects. The writer may have spread them over several blocks. */
  async primitives(length: number): Promise<Buffer> {
    const bytes = Buffer.alloc(length);
    for (let filled = 0; filled < length; ) {
      this.#countItem();
      if (this.#leftInBlock === 0) this.#leftInBlock = await this.#blockLength(await this.#source.byte());
      const part = await this.#source.take(Math.min(this.#leftInBlock, length - filled));
      this.#leftInBlock -= part.length;
      filled += part.copy(bytes, filled);
    }
    return bytes;
  }

  async object(): Promise<Received> {
    if (this.#leftInBlock > 0) throw malformed('an object');
    return this.#value(await this.#source.byte());
  }

  #value(tag: number): Promise<Received> {
    return this.#nested(async () => {
      switch (tag) {
        case TAG.null:
          return null;
        case TAG.reference:
          return this.#referredTo();
        case TAG.string:
          return this.#remember(await this.#source.text());
        case TAG.longString:
          return this.#remember(await this.#source.text(Number((await this.#source.take(8)).readBigUInt64BE())));
        case TAG.object:
          return this.#instance(await this.#classOfValue());
        case TAG.array:
          return this.#array(await this.#classOfValue());
        case TAG.enum:
        case TAG.class:
          await this.#classOfValue();
          this.#remember(SKIPPED);
          if (tag === TAG.enum) await this.object();
          return SKIPPED;
        case TAG.classDescription:
        case TAG.proxyDescription:
          await this.#description(tag);
          return SKIPPED;
        default:
          throw malformed('an object');
      }
    });
  }

  async #referredTo(): Promise<Received> {
    const value = this.#handles[(await this.#source.count()) - FIRST_HANDLE];
    if (value === undefined) throw malformed('a reference to an earlier object');
    return value;
  }

  async #instance(description: Description): Promise<ReceivedObject> {
    // RMI writes such an object without a length, so only its own class knows where it ends. OX's classes hold none.
    if (description.flags & FLAG.externalizable) throw new Refusal('The call holds an object that is Externalizable.');
    const object = this.#remember(new Map<string, ClassData>());
    for (const { name, serialVersionUid, flags, fields } of [...description.ancestors, description]) {
      this.#countItem();
      const values = new Map<string, Received>();
      for (const field of fields) values.set(field.name, await this.#field(field.type));
      if (flags & FLAG.writeMethod) await this.#skipBlocks();
      object.set(name, { serialVersionUid, fields: values });
    }
    return object;
  }

  async #field(type: string): Promise<Received> {
    const size = PRIMITIVE_BYTES.get(type);
    if (size === undefined) return this.object();
    this.#countItem();
    const bytes = await this.#source.take(size);
    return type === 'I' ? bytes.readInt32BE() : SKIPPED;
  }

  async #array({ name }: Description): Promise<Received> {
    if (!name.startsWith('[')) throw malformed('the class of an array');
    this.#remember(SKIPPED);
    const length = await this.#source.count();
    const size = PRIMITIVE_BYTES.get(name.charAt(1));
    if (size === undefined) for (let index = 0; index < length; index++) await this.object();
    else await this.#source.take(length * size);
    return SKIPPED;
  }

  async #classOfValue(): Promise<Description> {
    const description = await this.#description(await this.#source.byte());
    if (!description) throw malformed('a class');
    return description;
  }

  #description(tag: number): Promise<Description | undefined> {
    return this.#nested(async () => {
      if (tag === TAG.null) return undefined;
      if (tag === TAG.classDescription || tag === TAG.proxyDescription) return this.#newDescription(tag);
      const known = tag === TAG.reference && this.#descriptions.get((await this.#source.count()) - FIRST_HANDLE);
      if (!known) throw malformed('a class');
      return known;
    });
  }

  async #newDescription(tag: number): Promise<Description> {
    const handle = this.#handles.push(SKIPPED) - 1;
    const own = await (tag === TAG.classDescription ? this.#declaration() : this.#proxyDeclaration());
    // RMI puts the URL of the class's code here.
    await this.#skipBlocks();
    const parent = await this.#description(await this.#source.byte());
    const description = { ...own, ancestors: parent ? [...parent.ancestors, parent] : [] };
    if (description.ancestors.length >= REQUEST_LIMITS.depth) throw tooDeep();
    this.#descriptions.set(handle, description);
    return description;
  }

  async #declaration(): Promise<Omit<Description, 'ancestors'>> {
    const name = await this.#source.text();
    const serialVersionUid = (await this.#source.take(8)).readBigInt64BE();
    const flags = await this.#source.byte();
    const fields = [];
    for (let left = await this.#source.short(); left > 0; left--) {
      this.#countItem();
      const type = String.fromCharCode(await this.#source.byte());
      fields.push({ type, name: await this.#source.text() });
      if (PRIMITIVE_BYTES.has(type)) continue;
      if (!'L['.includes(type) || typeof (await this.object()) !== 'string') throw malformed('the type of a field');
    }
    return { name, serialVersionUid, flags, fields };
  }

  async #proxyDeclaration(): Promise<Omit<Description, 'ancestors'>> {
    for (let interfaces = await this.#source.count(); interfaces > 0; interfaces--) {
      this.#countItem();
      await this.#source.text();
    }
    return { name: '', serialVersionUid: 0n, flags: FLAG.serializable, fields: [] };
  }

  /** What a class wrote with code of its own, such as the entries of a HashMap. Later fields may refer to objects in it. */
  async #skipBlocks(): Promise<void> {
    for (let tag = await this.#source.byte(); tag !== TAG.endOfBlocks; tag = await this.#source.byte()) {
      if (tag === TAG.block || tag === TAG.longBlock) {
        this.#countItem();
        await this.#source.take(await this.#blockLength(tag));
      } else await this.#value(tag);
    }
  }

  #blockLength(tag: number): Promise<number> {
    if (tag === TAG.block) return this.#source.byte();
    if (tag === TAG.longBlock) return this.#source.count();
    throw malformed('a block of primitives');
  }

  #remember<T extends Received>(value: T): T {
    this.#handles.push(value);
    return value;
  }

  async #nested<T>(read: () => Promise<T>): Promise<T> {
    this.#countItem();
    if (++this.#depth > REQUEST_LIMITS.depth) throw tooDeep();
    const result = await read();
    this.#depth--;
    return result;
  }

  #countItem(): void {
    if (++this.#items > REQUEST_LIMITS.items)
      throw new Refusal(`The call has more than ${REQUEST_LIMITS.items} items.`);
  }
}

function malformed(expected: string): Refusal {
  return new Refusal(`The call is malformed: ${expected} was expected.`);
}

function tooDeep(): Refusal {
  return new Refusal(`The call is nested more than ${REQUEST_LIMITS.depth} levels deep.`);
}
