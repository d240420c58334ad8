import { type ArchiveError, RefusalError, UsageError } from '#errors';
import type { Limits } from './contracts.js';
import { damage, type Place } from './damage.js';
import { MIB, TIB } from './sizes.js';

export const DEFAULT_LIMITS: Limits = Object.freeze({
  entries: 100_000,
  lineLength: 128 * MIB,
  manifestSize: 16 * MIB,
  jsonDepth: 64,
  unpackedSize: 4 * TIB,
});

/** What `--limit NAME=VALUE` calls each limit. */
export const LIMIT_NAMES: Readonly<Record<keyof Limits, string>> = Object.freeze({
  entries: 'entries',
  lineLength: 'line-length',
  manifestSize: 'manifest-size',
  jsonDepth: 'json-depth',
  unpackedSize: 'unpacked-size',
});

const UNITS = {
  entries: 'entries',
  lineLength: 'bytes',
  manifestSize: 'bytes',
  jsonDepth: 'levels',
  unpackedSize: 'bytes',
};

/** A line and the manifest each become one string, and Node's strings end just short of 512 MiB. */
const LONGEST_TEXT = 500 * MIB;

export function resolveLimits(partial: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const key of Object.keys(limits) as (keyof Limits)[]) {
    const value = partial[key] ?? limits[key];
    const highest = key === 'lineLength' || key === 'manifestSize' ? LONGEST_TEXT : Number.MAX_SAFE_INTEGER;
    if (!Number.isInteger(value) || value < 1 || value > highest) {
      throw new UsageError(
        'invalid-limit',
        `The limit ${LIMIT_NAMES[key]} must be a whole number from 1 to ${highest}, not ${value}.`,
      );
    }
    limits[key] = value;
  }
  return limits;
}

function exceeds(subject: string, limits: Limits, key: keyof Limits): string {
  return `${subject} exceeds the limit of ${limits[key]} ${UNITS[key]}.`;
}

export function pastReadLimit(subject: string, limits: Limits, key: keyof Limits, place?: Place): ArchiveError {
  const advice = `If you trust the archive, raise it with --limit ${LIMIT_NAMES[key]}=VALUE.`;
  return damage('limit-exceeded', `${exceeds(subject, limits, key)} ${advice}`, place);
}

export function pastWriteLimit(subject: string, limits: Limits, key: keyof Limits): RefusalError {
  const advice = `Raise it with --limit ${LIMIT_NAMES[key]}=VALUE, here and wherever the archive is read.`;
  return new RefusalError('limit-exceeded', `${exceeds(subject, limits, key)} ${advice}`);
}
