import type { Row, Value } from '#archive';
import type { Facts, Tally } from './facts.js';
import type { Finding } from './finding.js';
import type { IdSpace } from './id-space.js';
import type { StandIn } from './principals.js';

/**
 * What a step makes of the references in a row. Export and validate leave every ID as it is, and only ask whether
 * it is in the archive; import and verify renumber. A role is written once, against this, and serves all four.
 */
export interface References {
  /** The IDs that the archive's rows use. `userId`, here and below, is that of the member whose row this is. */
  readonly source: { readonly contextId: number; readonly userId: number };
  readonly contextId: number;
  readonly userId: number;
  readonly facts: Facts;
  /** The ID of a member of the team. Undefined for anybody else. */
  member(id: unknown): number | undefined;
  standIn(who: StandIn): number;
  /** Undefined if the archive holds no such object. */
  id(space: IdSpace, id: number): number | undefined;
  /** A replacement for 16 random bytes, in base64. */
  uuid(old: string): string;
  /** A password or token that OX has encrypted, by default under the user's secret. `account` is for messages. */
  secret(ciphertext: string, account: string, key?: 'user' | 'server'): string;
  /** To be called when a codec removes a part of its value that points outside. It makes an archive invalid. */
  dropped(part: string): void;
}

/** What a role's `map` returns for a value that points outside the archive. */
export const OUTSIDE = Symbol('outside');

export type Mapped = Value | undefined | typeof OUTSIDE;

/** Stand-ins for a text. Each has the text's length, and the same UTF-8 width in each character. */
export interface Mask {
  /** The same for the same text throughout an archive, and listed in the administrator's map. */
  pseudonym(text: string): string;
  /** A pseudonym that the map does not list, for what may be a secret. */
  unlisted(text: string): string;
  /** Says nothing else about the text. */
  filler(text: string): string;
  /** For a negative 32-bit number that is derived from something personal. Different numbers stay different. */
  negative(number: number): number;
  /** The text under another privacy, or undefined if that removes it. */
  apply(privacy: Privacy, text: string): string | undefined;
}

/**
 * Rebuilds a structured value from its allow-listed parts and stand-ins for the rest. Bytes come and go as base64, and
 * `row` is the unredacted row. To return undefined, or to throw, removes the value.
 */
export type PrivacyCodec = (value: string, mask: Mask, row: Row) => string | undefined;

/**
 * What becomes of a value in a redacted archive. `keep` keeps numbers and dates alone, and `keepIf` whole matches:
 * any other text becomes a pseudonym. `remove` leaves NULL, or a placeholder where a key or the column needs one.
 */
export type Privacy = 'keep' | 'pseudonym' | 'remove' | { readonly keepIf: RegExp } | PrivacyCodec;

/** A column that names a file in a filestore. In an archive it holds the number of a blob. */
export interface StoredFile {
  /** Drive files go to the user's store, which may be the context's. All others always go to the context's. */
  readonly store: 'drive' | 'context';
  /** The columns in which OX records the content's size and MD5. */
  readonly size?: string;
  readonly md5?: string;
  /** OX itself tolerates a missing file, so an export goes on without being asked to. */
  readonly optional?: boolean;
  /** The row without its file, or undefined to leave the row out. */
  withoutFile(row: Row): Row | undefined;
  /** For small files with IDs inside. The size column follows. */
  rewrite?(content: Buffer, references: References): Buffer;
}

/** What a column means. The steps know nothing else about it. */
export interface Role {
  /** For the format documentation. */
  readonly name: string;
  readonly privacy: Privacy;
  /** Never shown, not even in a difference. */
  readonly secret?: boolean;
  /** NULL makes an archive invalid. Export treats NULL as it treats OUTSIDE. */
  readonly required?: boolean;
  /** The value under `references`. `row` is the whole row, not yet mapped. It must not throw, whatever it is given. */
  map?(value: Value, references: References, row: Row): Mapped;
  /** What export does with a value that points outside, and how it reports that. */
  readonly dangling?: 'drop-row' | 'null' | 'user';
  readonly finding?: Finding;
  /** The only valid value. Export writes it, with `finding` if that changes anything, and validate demands it. */
  derive?(row: Row, facts: Facts): Value | undefined;
  /** The space of the ID that the column holds. */
  space?(row: Row): IdSpace;
  /** The column names the user whose row this is. */
  readonly owns?: boolean;
  /** The column brings IDs into this space. With `reserves`, IDs that need not have a row. */
  readonly declares?: IdSpace;
  readonly reserves?: boolean;
  /** Each row counts for the object that it points at. Such tables are handled before all others. */
  readonly counts?: Tally;
  readonly file?: StoredFile;
  /** Only one schema version has the column: import drops it without consent, or the table's `adapt` fills it. */
  readonly bridged?: boolean;
  /** The meaning depends on the row: `pick` returns one of `variants`. */
  readonly variants?: readonly Role[];
  pick?(row: Row): Role;
}

export function roleIn(role: Role, row: Row): Role {
  return role.pick ? role.pick(row) : role;
}

/** The role and all that it can stand for. */
export function possibleRoles(role: Role): readonly Role[] {
  return [role, ...(role.variants ?? [])];
}
