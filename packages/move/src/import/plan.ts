import type { Renumbered, Target } from '#model';
import type { WaitingFiles } from '../ahead/waiting-files.js';
import type { CheckedArchive } from '../check/check-archive.js';
import type { MergePlan } from '../merge/plan-merge.js';
import type { PasswordPlan } from '../secrets/password-plan.js';
import type { OpenDestination, Shares } from './destinations.js';
import type { Landing } from './landing.js';

/** An import that nothing stands in the way of. */
export interface Plan extends Target {
  readonly checked: CheckedArchive;
  readonly landings: readonly Landing[];
  readonly shares: Shares;
  readonly packet: number;
  readonly passwords: PasswordPlan;
  /** The files that went ahead, and whether this run only adds to them. */
  readonly waiting: WaitingFiles;
  readonly ahead: boolean;
  /** Set if the archive goes into a user who exists. */
  readonly merge: MergePlan | undefined;
}

/** A plan whose user has an ID. A personal store is named after it, so the stores are known only now. */
export interface PlacedPlan extends Plan {
  readonly destinations: readonly OpenDestination[];
}

/** A plan whose IDs are all reserved. */
export interface NumberedPlan extends PlacedPlan {
  readonly references: Renumbered;
}
