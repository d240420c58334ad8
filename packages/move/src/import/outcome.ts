import type { Arrival } from '#model';
import type { ImportResult, OxCommand, TeamMember } from '../results.js';
import { allShares, isShared, type Share } from './destinations.js';
import type { Loaded } from './load-rows.js';
import type { NumberedPlan, Plan } from './plan.js';

/** The part of an import's result that the archive alone does not give. */
export type Outcome = Omit<ImportResult, 'report' | 'source' | 'kinds'>;

function memberOf({ to, from, userId, sourceId, existing }: Arrival): TeamMember {
  const ids = { ...(userId > 0 && { userId }), sourceLogin: from.login, sourceUserId: sourceId };
  return { login: to.login, ...ids, ...(existing && { into: true }) };
}

function totals({ context, arrival, waiting }: Plan, rows: number, shares: readonly (Share | undefined)[]) {
  return {
    contextId: context.id,
    contextName: context.record.name,
    host: context.host,
    login: arrival.to.login,
    ...(arrival.existing && { into: true }),
    ...(arrival.team.all.length > 1 && { users: arrival.team.all.map(memberOf) }),
    rows,
    files: shares.reduce((sum, share) => sum + (share?.blobs.size ?? 0), 0),
    fileBytes: shares.reduce((sum, share) => sum + (share?.bytes ?? 0), 0),
    ...(waiting.exist && { wentAhead: { files: waiting.count, bytes: waiting.bytes() } }),
  };
}

/** `files` and `fileBytes` are all that wait now, whichever run has stored them. */
export async function aheadOutcome(plan: Plan, reservedUserId?: number): Promise<Outcome> {
  const later = { count: 0, bytes: 0 };
  for await (const { number, size } of plan.checked.archive.blobs()) {
    if (!isShared(plan.shares, number) || !plan.checked.files.of(number)?.file.rewrite) continue;
    later.count++;
    later.bytes += size;
  }
  const { files, fileBytes, ...rest } = totals(plan, 0, allShares(plan.shares));
  const waiting = { files: files - later.count, fileBytes: fileBytes - later.bytes };
  return {
    dryRun: reservedUserId === undefined,
    ahead: true,
    reservedUserId,
    ...rest,
    ...waiting,
    commands: [],
    changes: plan.report.items,
  };
}

export function foreseenOutcome(plan: Plan): Outcome {
  const rows = plan.landings.reduce((sum, landing) => sum + (landing.written ? landing.rows : 0), 0);
  return { dryRun: true, ...totals(plan, rows, allShares(plan.shares)), commands: [], changes: plan.report.items };
}

export function outcomeOf(plan: NumberedPlan, loaded: Loaded, commands: readonly OxCommand[]): Outcome {
  return {
    dryRun: false,
    userId: plan.arrival.userId,
    ...totals(plan, loaded.rows, plan.destinations),
    commands,
    changes: [...plan.report.items, ...loaded.report.items],
  };
}
