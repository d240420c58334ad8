import type { Tie } from './ties.js';

/** What a move keeps and loses of the ties of a user or a team. */
export interface TieCounts {
  /** With others of the same team. Cutting a user out of the team loses these. */
  ties: number;
  /** With anybody outside it. */
  tiesLost: number;
}

export interface SuggestedTeam extends TieCounts {
  /** The value for the column `team` of a batch's list. */
  readonly team: string;
  readonly logins: string[];
}

interface Candidate {
  readonly userId: number;
  readonly login: string;
}

/** Joins users along their ties, the strongest first, as long as the team stays within the size. */
function join(users: readonly Candidate[], ties: readonly Tie[], largest: number): Map<number, number[]> {
  const teams = new Map(users.map(({ userId }) => [userId, [userId]]));
  for (const [one, other] of ties) {
    const [first, second] = [teams.get(one), teams.get(other)];
    if (!first || !second || first === second || first.length + second.length > largest) continue;
    const [smaller, larger] = first.length < second.length ? [first, second] : [second, first];
    for (const user of smaller) {
      larger.push(user);
      teams.set(user, larger);
    }
  }
  return teams;
}

/** Groups those who can move. A user who ends up alone has no team. */
export function suggestTeams(
  contextId: number,
  users: readonly Candidate[],
  ties: readonly Tie[],
  largest = Number.POSITIVE_INFINITY,
) {
  const joined = join(users, ties, largest);
  const teams = new Map<number[] | undefined, SuggestedTeam>();
  for (const { userId, login } of users) {
    const members = joined.get(userId) ?? [];
    if (members.length < 2) continue;
    // With the context in it, the lists of several contexts can be put together.
    const team = teams.get(members) ?? {
      team: `team-${contextId}-${teams.size + 1}`,
      logins: [],
      ties: 0,
      tiesLost: 0,
    };
    teams.set(members, team);
    team.logins.push(login);
  }
  const teamOf = (userId: number) => teams.get(joined.get(userId));

  const ofUsers = new Map<number, TieCounts>();
  for (const [one, other, count] of ties) {
    const shared = teamOf(one) === teamOf(other) ? teamOf(one) : undefined;
    if (shared) shared.ties += count;
    for (const user of [one, other]) {
      const [own, team] = [ofUsers.get(user) ?? { ties: 0, tiesLost: 0 }, teamOf(user)];
      ofUsers.set(user, own);
      own[shared ? 'ties' : 'tiesLost'] += count;
      if (team && !shared) team.tiesLost += count;
    }
  }
  return {
    teams: [...teams.values()],
    ofUser: (userId: number) => ({ team: teamOf(userId)?.team, ties: 0, tiesLost: 0, ...ofUsers.get(userId) }),
  };
}
