import type { Problem } from '../../../errors/src/index.js';
import type { Context, SchemaVersion } from '../../../ox/src/index.js';
import type { ExportChoices } from '../options.js';
import type { Scope } from '../select/scope.js';
import type { Facts } from './facts.js';
import type { IdSpace } from './id-space.js';
import type { Report } from './report.js';
import type { References } from './role.js';
import type { Table } from './table.js';

/** The user who is being exported. */
export interface Source {
  readonly scope: Scope;
  readonly report: Report;
  readonly choices: ExportChoices;
}

export interface Names {
  readonly login: string;
  readonly email: string;
  readonly displayName: string;
}

/** How the copy differs from the archive, apart from its IDs. */
export interface Arrival {
  readonly contextId: number;
  /** 0 during the preflight, when no ID has been reserved. */
  readonly userId: number;
  readonly from: Names & { readonly schemaVersion: string };
  readonly to: Names & { readonly schemaVersion: SchemaVersion };
  /** Where a personal store goes, if the user has one. */
  readonly filestoreId: number;
  /** The archive is redacted, so nobody may log in. */
  readonly redacted: boolean;
  /** The tables whose rows are left out, with consent. */
  readonly droppedTables: ReadonlySet<string>;
  readonly facts: Facts;
}

/** The context that receives the user, or has. */
export interface Target {
  readonly context: Context;
  readonly arrival: Arrival;
  readonly report: Report;
}

export interface Renumbered extends References {
  /** The lowest and highest new ID of a space, unless the archive has none. */
  range(space: IdSpace): readonly [number, number] | undefined;
}

/** A difference in something that import writes although it is no row of the archive. */
export interface Lapse {
  readonly table: string;
  readonly item: string;
  readonly message: string;
}

/** One kind of data. To add one, declare it in a folder of `kinds/` and name it in `kinds/index.ts`. */
export interface Kind {
  readonly name: string;
  /** Raised when an older reader would misread its rows. */
  readonly version: number;
  /** Without an `always` kind, OX cannot use the account. */
  readonly carried: 'always' | 'by-default' | 'on-request';
  /** In an order that their foreign keys allow. */
  readonly tables: readonly Table[];
  /** Export, first: throws if the user cannot be exported. */
  admit?(source: Source): Promise<void>;
  /** Export, last: reports what the kind's selections pass over. */
  reportLeftBehind?(source: Source): Promise<void>;
  /** Import: what stands in the way. Asked in the preflight, and again just before the commit, one import at a time. */
  obstacles?(target: Target): Promise<Problem[]>;
  /** Import: what the administrator should know beforehand. Asked in the preflight, so a dry run says it too. */
  announce?(target: Target): Promise<void>;
  /** Import: the changes that depend on the target. Runs in the transaction, after all rows, one import at a time. */
  finish?(target: Target, references: Renumbered): Promise<void>;
  /** Verify: checks the copy outside the declared tables, such as what `finish` wrote. */
  audit?(target: Target, copy: Scope): Promise<Lapse[]>;
}
