import { createCipheriv, createDecipheriv } from 'node:crypto';

/** What Argon2 spends on a key. `memory` is in KiB. */
export interface Cost {
  readonly memory: number;
  readonly iterations: number;
  readonly lanes: number;
}

const DEFAULT_COST: Cost = { memory: 15_360, iterations: 2, lanes: 1 };
/** A stored value names its own cost, and may come from an untrusted archive. */
const HIGHEST_COST: Cost = { memory: 262_144, iterations: 16, lanes: 16 };

const IV_BYTES = 12;
const SALT_BYTES = 16;
const TAG_BYTES = 16;
const STORED = /^([\w+/]{16})\$([\w+/]{22}==)\$([1-9]\d*)\$([1-9]\d*)\$([1-9]\d*)\$([\w+/]{22,}={0,2})$/;

function parse(stored: string) {
  const [, iv = '', salt = '', memory, iterations, lanes, data] = STORED.exec(stored) ?? [];
  if (data === undefined) return undefined;
  return {
    iv: Buffer.from(iv, 'base64'),
    salt: Buffer.from(salt, 'base64'),
    cost: { memory: Number(memory), iterations: Number(iterations), lanes: Number(lanes) },
    data: Buffer.from(data, 'base64'),
  };
}

/** The cost of a value in this cipher. Undefined for any other text. */
export function costOf(stored: string): Cost | undefined {
  return parse(stored)?.cost;
}

function isAffordable({ memory, iterations, lanes }: Cost): boolean {
  const isValid = memory >= 8 * lanes;
  return (
    isValid && memory <= HIGHEST_COST.memory && iterations <= HIGHEST_COST.iterations && lanes <= HIGHEST_COST.lanes
  );
}

async function keyOf(secret: string, salt: Buffer, { memory, iterations, lanes }: Cost): Promise<Uint8Array> {
  const [{ argon2i }, { default: murmur }] = await Promise.all([
    import('hash-wasm'),
    import('murmurhash3js-revisited'),
  ]);
  // Argon2 is given the hex digits as text, with both halves little-endian.
  const password = Buffer.from(murmur.x64.hash128(Buffer.from(secret)), 'hex')
    .swap64()
    .toString('hex');
  return argon2i({
    password,
    salt,
    memorySize: memory,
    iterations,
    parallelism: lanes,
    hashLength: 32,
    outputType: 'binary',
  });
}

/** The IV and the salt are the first 28 bytes of `nonce`, which must never serve for another text. */
export async function encryptGcm(text: string, secret: string, nonce: Buffer, cost = DEFAULT_COST): Promise<string> {
  const [iv, salt] = [nonce.subarray(0, IV_BYTES), nonce.subarray(IV_BYTES, IV_BYTES + SALT_BYTES)];
  const cipher = createCipheriv('aes-256-gcm', await keyOf(secret, salt, cost), iv);
  const data = Buffer.concat([cipher.update(text), cipher.final(), cipher.getAuthTag()]);
  const { memory, iterations, lanes } = cost;
  return [iv.toString('base64'), salt.toString('base64'), memory, iterations, lanes, data.toString('base64')].join('$');
}

export async function decryptGcm(stored: string, secret: string): Promise<string | undefined> {
  const value = parse(stored);
  if (!value || !isAffordable(value.cost)) return undefined;
  const decipher = createDecipheriv('aes-256-gcm', await keyOf(secret, value.salt, value.cost), value.iv);
  try {
    decipher.setAuthTag(value.data.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(value.data.subarray(0, -TAG_BYTES)), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}
