import type { Row, Value } from '#archive';
import type { Facts, Tally } from './facts.js';
import type { Finding } from './finding.js';
import { AUTHOR_REPLACED, COUNTER_CORRECTED } from './findings.js';
import { isId, parseId } from './id-set.js';
import type { IdSpace } from './id-space.js';
import { allowsStandIns, STAND_INS } from './principals.js';
import { type Mapped, OUTSIDE, type References, type Role, type StoredFile } from './role.js';

/** A number, flag or time that says nothing about a person. */
export const plain = (): Role => ({ name: 'plain', privacy: 'keep' });

/** Names, addresses and free text. */
export const personalText = (): Role => ({ name: 'personal text', privacy: 'pseudonym' });

/** Birthdays, places, hosts, pictures, and whatever has a structure that we do not know. */
export const sensitive = (): Role => ({ name: 'sensitive', privacy: 'remove' });

export const secret = (): Role => ({ name: 'secret', privacy: 'remove', secret: true });

/** Text from a fixed vocabulary, such as `ACCEPTED`. Anything else in the column counts as personal. */
export const word = (vocabulary: RegExp): Role => ({
  name: 'word',
  privacy: { keepIf: new RegExp(`^(?:${vocabulary.source})$`, vocabulary.flags) },
});

/** A secret that OX has encrypted under the user's own, or the server's. `account` names what it unlocks. */
export const storedPassword = (account: (row: Row, facts: Facts) => string, key?: 'user' | 'server'): Role => ({
  ...secret(),
  name: 'stored password',
  map: (value, references, row) =>
    value === '' ? value : references.secret(String(value), account(row, references.facts), key),
});

export const context = (): Role => ({
  name: 'context ID',
  privacy: 'keep',
  required: true,
  map: (value, { source, contextId }) => (value === source.contextId ? contextId : OUTSIDE),
});

/** The user whose row this is. */
export const owner = (): Role => ({
  name: 'user ID',
  owns: true,
  privacy: 'keep',
  required: true,
  map: (value, { source, userId }) => (value === source.userId ? userId : OUTSIDE),
});

export function mapMemberOrAdmin(id: unknown, references: References): number | undefined {
  return id === STAND_INS.admin && allowsStandIns(references.facts)
    ? references.standIn('admin')
    : references.member(id);
}

/** Any user in the source, and a member in the archive: for anybody else, the one whose row it is, who can be the admin's stand-in. With `optional`, NULL and 0 stay as "nobody". */
export const author = ({ optional = false } = {}): Role => ({
  ...owner(),
  owns: false,
  required: !optional,
  map: (value, references) => mapMemberOrAdmin(value, references) ?? (optional && value === 0 ? 0 : OUTSIDE),
  dangling: 'user',
  finding: AUTHOR_REPLACED,
});

interface IdOptions {
  /** The column holds the ID as a decimal string. */
  readonly decimal?: boolean;
  /** IDs that mean the same everywhere, in this column. */
  readonly keep?: (id: number) => boolean;
}

interface RefOptions extends IdOptions {
  /** With `null` the column may also be NULL to begin with. */
  readonly dangling?: 'drop-row' | 'null';
  readonly finding?: Finding;
  readonly counts?: Tally;
}

type Space = IdSpace | ((row: Row) => IdSpace);

export function ref(space: Space, { decimal, keep, dangling = 'drop-row', finding, counts }: RefOptions = {}): Role {
  const spaceOf = typeof space === 'function' ? space : () => space;
  return {
    name: `${spaceOf({}).within?.family ?? spaceOf({}).name} ID`,
    privacy: 'keep',
    required: dangling === 'drop-row',
    dangling,
    finding,
    counts,
    space: spaceOf,
    map(value, references, row) {
      const id = decimal ? parseId(value) : value;
      if (!isId(id)) return OUTSIDE;
      const mapped = keep?.(id) ? id : references.id(spaceOf(row), id);
      return mapped === undefined ? OUTSIDE : decimal ? String(mapped) : mapped;
    },
  };
}

/** The row's own ID. `part` picks the counter where a space has one per account. */
export function newId(space: IdSpace, options: IdOptions & { readonly part?: (row: Row) => IdSpace } = {}): Role {
  return { ...ref(options.part ?? space, options), name: `new ${space.name} ID`, declares: space };
}

/** An ID that gets a new number whether or not a row has it. */
export function reservedId(space: IdSpace): Role {
  return { ...ref(space, { dangling: 'null' }), name: `reserved ${space.name} ID`, declares: space, reserves: true };
}

/** References inside a string, JSON or bytes. */
export function embedded(
  name: string,
  map: (value: string, references: References, row: Row) => Mapped,
  more: Partial<Role> = {},
): Role {
  return {
    name,
    privacy: 'remove',
    dangling: 'drop-row',
    map: (value, references, row) => (typeof value === 'string' ? map(value, references, row) : OUTSIDE),
    ...more,
  };
}

/** 16 random bytes that nothing refers to. */
export const freshUuid = (): Role => ({
  name: 'fresh UUID',
  privacy: 'remove',
  map: (value, references) => references.uuid(String(value)),
});

export const fixed = (value: Value | undefined): Role => ({
  name: `always ${value ?? 'NULL'}`,
  privacy:
    typeof value === 'string' && /\D/.test(value)
      ? (text, mask) => (text === value ? text : mask.pseudonym(text))
      : 'keep',
  derive: () => value,
});

/** The number of rows that count for the object in `idColumn`. NULL stays NULL while there are none. */
export function countOf(tally: Tally, idColumn: string, column: string, highest = Number.MAX_SAFE_INTEGER): Role {
  return {
    name: 'count of rows',
    finding: COUNTER_CORRECTED,
    privacy: 'keep',
    derive(row, facts) {
      const count = facts.get(tally).get(row[idColumn] as number);
      return count === undefined && row[column] === undefined ? undefined : Math.min(count ?? 0, highest);
    },
  };
}

export const storedFile = (file: StoredFile, more: Partial<Role> = {}): Role => ({
  name: 'stored file',
  privacy: 'keep',
  file,
  ...more,
});

/** A role for each value of `selector`. Any other value makes the row point outside, unless there is an `otherwise`. */
export function choice<Key>(
  selector: (row: Row) => Key,
  roles: readonly (readonly [Key, Role])[],
  otherwise?: Role,
): Role {
  const byKey = new Map(roles);
  const fallback: Role = otherwise ?? {
    name: '',
    privacy: 'remove',
    required: true,
    dangling: 'drop-row',
    map: () => OUTSIDE,
  };
  const variants = [...byKey.values(), fallback];
  return {
    name: [...new Set(variants.map(({ name }) => name))].filter(Boolean).join(' or '),
    privacy: 'remove',
    variants,
    pick: (row) => byKey.get(selector(row)) ?? fallback,
  };
}
