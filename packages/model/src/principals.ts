import { carriedKinds, type Fact, type Facts } from './facts.js';
import { recorded } from './team-record.js';

/**
 * Those whom an archive names by their part, since each context has its own. `admin` takes the place of a creator who
 * does not move. OX numbers the group of everybody 0, and gives out neither of the other two IDs.
 */
export const STAND_INS = { everybody: 0, defaultGroup: 2_147_483_645, admin: 2_147_483_646 } as const;

export type StandIn = keyof typeof STAND_INS;

/** Only the kind `sharing` finds out who they are, so an archive without it can name none. */
export const allowsStandIns = (facts: Facts): boolean => facts.get(carriedKinds).has('sharing');

/** The stand-ins that the archive's rows need. */
export const standInsUsed: Fact<Set<StandIn>> = () => new Set();

/** Who they are in the target. Without `--keep-everyone`, the first two are the members' new group. */
export const recordedStandIns = recorded<Partial<Record<StandIn, number>>>('standIns', () => ({}));
