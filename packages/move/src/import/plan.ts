import type { Renumbered, Target } from '#model';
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
  /** Set if the archive goes into a user who exists. */
  readonly merge: MergePlan | undefined;
}

/** A plan whose IDs are reserved. A personal store is named after the user's ID, so the stores are known only now. */
export interface NumberedPlan extends Plan {
  readonly references: Renumbered;
  readonly destinations: readonly OpenDestination[];
}
