import { type Problem, RefusalError } from '#errors';
import { userConfig } from '#kinds';
import type { Kind, Target } from '#model';
import { targetsOf } from '#model';
import { COUNTED_TABLES, checkObjectQuota, isDatabaseError, type UserConfig } from '#ox';
import { refuseDuringSchemaUpdate } from '../preconditions.js';
import type { Landing } from './landing.js';
import { inWordsOfTeam, memberClashes } from './member-clashes.js';

/** Turns a check's refusal into an obstacle, so that the next check can run. */
export async function obstacleOf(check: () => Promise<unknown>): Promise<Problem[]> {
  try {
    await check();
    return [];
  } catch (error) {
    if (error instanceof RefusalError) return [{ code: error.code, message: error.message }];
    throw error;
  }
}

/** All of a user that the config cascade can make a quota depend on. */
function quotaTraits({ permissions, attributes }: UserConfig): string {
  return JSON.stringify([permissions, [...attributes].filter(([name]) => /^taxonomy\/|\.quota\./.test(name))]);
}

/** What others can change while an import runs. `loaded` says that our own rows are in the tables already. */
export async function changingObstacles(
  target: Target,
  kinds: readonly Kind[],
  landings: readonly Landing[],
  loaded: boolean,
): Promise<Problem[]> {
  const { context } = target;
  // A limit can depend on the user, and the sum must fit that of each member.
  const configs = new Map(
    target.arrival.team.all.map(({ facts }) => facts.get(userConfig)).map((user) => [quotaTraits(user), user]),
  );
  const obstacles = await obstacleOf(() => refuseDuringSchemaUpdate(context));
  if (!loaded) obstacles.push(...(await memberClashes(target)));
  for (const kind of kinds)
    for (const own of targetsOf(target)) {
      const found = await kind.obstacles?.(own).catch((error) => {
        // A name that its column cannot hold cannot be searched for either. The preflight refuses it as a misfit.
        if (loaded || !isDatabaseError(error, 'ER_CANT_AGGREGATE_2COLLATIONS')) throw error;
      });
      obstacles.push(...(found ?? []).map((problem) => inWordsOfTeam(own.arrival, problem)));
    }
  for (const {
    table: { quota },
    rows,
    written,
  } of landings) {
    if (!quota || rows === 0 || !written) continue;
    const arriving = landings.reduce(
      (sum, other) => sum + (other.table.name === COUNTED_TABLES[quota] ? other.rows : 0),
      0,
    );
    const check = async () => {
      for (const user of configs.values()) await checkObjectQuota(context, quota, loaded ? 0 : arriving, user);
    };
    obstacles.push(...(await obstacleOf(check)));
  }
  return obstacles;
}

export function refuseIfAny(obstacles: readonly Problem[]): void {
  const [first] = obstacles;
  if (!first) return;
  const more =
    obstacles.length > 1
      ? ` There ${obstacles.length === 2 ? 'is 1 more obstacle' : `are ${obstacles.length - 1} more obstacles`}.`
      : '';
  throw new RefusalError(first.code, first.message + more, { problems: obstacles });
}
