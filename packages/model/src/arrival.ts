import type { Row } from '#archive';
import type { SchemaVersion } from '#ox';
import type { ByMember } from './by-member.js';
import type { Facts } from './facts.js';
import type { TeamRecord } from './team-record.js';

export interface Names {
  readonly login: string;
  readonly email: string;
  readonly displayName: string;
}

/** What matters of a user whom the target has already. */
export interface Existing {
  /** The primary address and the aliases, in lower case. */
  readonly addresses: ReadonlySet<string>;
  readonly enabled?: boolean | undefined;
  readonly passwordHash?: string | undefined;
}

/** What the administrator has consented to. Without it, nobody gains access by a move. */
export interface TeamChoices {
  /** Grants to everybody stay open to everybody in the target. */
  readonly keepEveryone: boolean;
  /** A group or a resource goes into the target's one of the same name. */
  readonly mergeGroups: boolean;
  readonly mergeResources: boolean;
  /** Outsiders keep their permissions where the target has them under the same address. */
  readonly linkExisting: boolean;
  /** The new domain of the members' addresses, by the old one in lower case. */
  readonly domains: ReadonlyMap<string, string>;
}

/** How one member's copy differs from the archive, apart from its IDs. */
export interface Arrival {
  readonly contextId: number;
  /** 0 during the preflight, when no ID has been reserved. */
  readonly userId: number;
  /** The member's ID in the archive. */
  readonly sourceId: number;
  /** The arrivals of all members, this one included. */
  readonly team: ByMember<Arrival>;
  readonly from: Names & { readonly schemaVersion: string };
  readonly to: Names & { readonly schemaVersion: SchemaVersion };
  /** Set if the data goes into a user who exists. `userId` and `to` are that user's. */
  readonly existing?: Existing | undefined;
  /** The zones in which the source and the target store times, as far as they are known. */
  readonly timeZones: { readonly from: string | undefined; readonly to: string | undefined };
  /** By table, where those zones differ. Each converts the times of a row in place. */
  readonly timeConverters: ReadonlyMap<string, ((row: Row) => void) | undefined>;
  /** Where a personal store goes, if the user has one. */
  readonly filestoreId: number;
  /** The archive is redacted, so nobody may log in. */
  readonly redacted: boolean;
  /** The tables whose rows are left out, with consent. */
  readonly droppedTables: ReadonlySet<string>;
  readonly choices: TeamChoices;
  /** One for the whole team. An import writes to it until its last `finish`, and verify reads the same. */
  readonly record: TeamRecord;
  /** The archive's IDs of the top folders of the chosen public trees. */
  readonly publicFolders: readonly number[];
  readonly facts: Facts;
}
