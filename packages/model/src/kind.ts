import type { ReportCase, Row } from '#archive';
import type { Problem } from '#errors';
import type { Context } from '#ox';
import type { Arrival } from './arrival.js';
import type { ByMember } from './by-member.js';
import type { Findings } from './finding.js';
import type { IdSpace } from './id-space.js';
import type { Report } from './report.js';
import type { References } from './role.js';
import type { Scope } from './scope.js';
import type { Source } from './source.js';
import type { Table } from './table.js';

/** The context that receives the user, or has. */
export interface Target {
  readonly context: Context;
  readonly arrival: Arrival;
  readonly report: Report;
  /** The cases of the archive's report. Absent where there is no archive yet, as in a batch's check. */
  readonly cases?: () => AsyncIterable<readonly ReportCase[]>;
}

/** The same context as each member of the team meets it. */
export function targetsOf<Each extends Target>(target: Each): Each[] {
  const { all } = target.arrival.team;
  const reportOf = ({ sourceId }: Arrival) => (all.length > 1 ? target.report.about(() => sourceId) : target.report);
  return all.map((arrival) => ({ ...target, arrival, report: reportOf(arrival) }));
}

export interface Renumbered extends References {
  /** The references of all members, these included. */
  readonly team: ByMember<Renumbered>;
  /** The lowest and highest new ID of a space, unless the archive has none. */
  range(space: IdSpace): readonly [number, number] | undefined;
}

/** Reads one of the kind's tables from the archive, in batches and with the archive's IDs. */
export type ArchivedRows = (table: Table) => AsyncIterable<readonly Row[]>;

/** A difference in something that import writes although it is no row of the archive. */
export interface Lapse {
  readonly table: string;
  readonly item: string;
  readonly message: string;
}

/** One kind of data. Its hooks are called for each member of a team. To add one, declare it in a folder of the package `kinds`, and name it in the list there. */
export interface Kind {
  readonly name: string;
  /** Raised when an older reader would misread its rows. */
  readonly version: number;
  /** Without an `always` kind, OX cannot use the account. A kind `for-teams` goes with several users, or with public folders. */
  readonly carried: 'always' | 'by-default' | 'on-request' | 'for-teams';
  /** In an order that their foreign keys allow. */
  readonly tables: readonly Table[];
  /** All that its tables and hooks can report: the exports of its `findings.ts`. */
  readonly findings?: Findings;
  /** Export, first: throws if the user cannot be exported. */
  admit?(source: Source): Promise<void>;
  /** Export, last: reports what the kind's selections pass over. */
  reportLeftBehind?(source: Source): Promise<void>;
  /** Import, once for the whole team and before `obstacles`: looks at the target, and fills `arrival.record`. */
  prepare?(target: Target, archived: ArchivedRows): Promise<void>;
  /** Import: what stands in the way. Asked in the preflight, and again just before the commit, one import at a time. */
  obstacles?(target: Target): Promise<Problem[]>;
  /** Import: what the administrator should know beforehand. Asked in the preflight, so a dry run says it too. */
  announce?(target: Target, archived: ArchivedRows): Promise<void>;
  /** Import, once for the whole team: takes the IDs that no row of the archive declares, and records them. */
  reserve?(target: Target): Promise<void>;
  /** Import: the changes that depend on the target. Runs in the transaction, after all rows, one import at a time. */
  finish?(target: Target, references: Renumbered): Promise<void>;
  /** Verify: checks the copy outside the declared tables, such as what `finish` wrote. */
  audit?(target: Target, copy: Scope, references?: Renumbered): Promise<Lapse[]>;
}
