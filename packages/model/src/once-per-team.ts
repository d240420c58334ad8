import type { Target } from './kind.js';
import type { Source } from './source.js';

export function isFirstMember({ arrival }: Target): boolean {
  return arrival.sourceId === arrival.team.first.sourceId;
}

/** Makes a hook of the export run once, with the scope of the whole team, and not for each member. */
export function exportOnce(hook: (source: Source) => Promise<void>): (source: Source) => Promise<void> {
  return async (source) => {
    const { team, user } = source.scope;
    if (user === team.user) await hook({ ...source, scope: team });
  };
}

/** Makes a hook of the import run once, for the first member. */
export function importOnce<More extends unknown[]>(hook: (target: Target, ...more: More) => Promise<void>) {
  return async (target: Target, ...more: More): Promise<void> => {
    if (isFirstMember(target)) await hook(target, ...more);
  };
}
