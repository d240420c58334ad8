// Who is in the target already. An ID or a login proves nothing, since restores and provisioning reuse both.

import { isAnyFileNamed } from '#move/cleanup';
import { markersOfImport, markersOfUser } from '#move/coordination';
import type { Context } from '#ox';
import { type Attempt, type Move, originalsOf } from './move.js';

/** Version 0.1 made the copy, and so it has no marker. */
export function isUnmarked({ journal }: Attempt): boolean {
  return journal?.migratedFrom !== undefined;
}

/** Whether the target has the copy of this very attempt. */
export async function hasMarker(target: Context, { userId, importId }: Attempt): Promise<boolean> {
  return (await markersOfUser(target, userId)).some((marker) => marker.importId === importId);
}

/** Whether rows name the files that the attempt wrote. Their locations are random, so nobody else can have them. */
export async function hasItsFiles(target: Context, { journal }: Attempt): Promise<boolean> {
  return journal !== undefined && isAnyFileNamed(target, journal);
}

/** Whether the target has a user who may be the copy of an unmarked attempt. Only a comparison can prove it. */
export async function mayHaveArrived(target: Context, attempt: Attempt): Promise<boolean> {
  const user = await target.findUser(attempt.userId);
  return user !== undefined && (user.login === attempt.journal?.users[0].login || hasItsFiles(target, attempt));
}

export function isSameOriginal(one: Omit<Move['source'], 'contextName'>, other: Move['source']): boolean {
  return one.installation === other.installation && one.contextId === other.contextId && one.userId === other.userId;
}

/**
 * The copy that a move asks for, if another import has made it: `copy`, a worker that was given up for dead, or a run
 * whose records are lost. It has not been verified.
 */
export async function findForeignCopy(target: Context, move: Move): Promise<Attempt | undefined> {
  const { row, source, choices, mates } = move;
  const user = await target.findUser(row.into ?? row.login ?? row.user);
  const marker = (user ? await markersOfUser(target, user.id) : []).find(
    ({ source: original, names }) =>
      isSameOriginal(original, source) &&
      (row.email ?? names.email) === names.email &&
      (row.displayName ?? names.displayName) === names.displayName,
  );
  if (!marker) return undefined;
  // An import with other members has kept other ties, and is not what the list asks for.
  const [markers, originals] = [await markersOfImport(target, marker.importId), originalsOf(move)];
  const members = originals.flatMap(({ row: own, userId: sourceId }) => {
    const found = markers.find((other) => other.source.userId === sourceId);
    const isAsked = found && (!mates || found.names.login === (own.into ?? own.login ?? own.user));
    return isAsked ? [{ user: own.user, sourceId, userId: found.userId }] : [];
  });
  if (members.length !== originals.length || markers.length !== originals.length) return undefined;
  return { source, choices, userId: marker.userId, importId: marker.importId, ...(mates && { members }) };
}
