import type { Manifest } from '#archive';
import type { Problem } from '#errors';
import type { Context } from '#ox';
import { markersOfOriginal } from '../coordination/marker.js';

const NAME_CLASHES = ['login-taken', 'email-taken', 'display-name-taken'];

/** A name is often taken because the command has been run before. Then another name is the wrong advice. */
export async function explainEarlierCopy(
  context: Context,
  { archiveId, source, otherMembers = [] }: Manifest,
  obstacles: readonly Problem[],
): Promise<readonly Problem[]> {
  const clash = obstacles.find(({ code }) => NAME_CLASHES.includes(code));
  if (!clash) return obstacles;
  const markers = await markersOfOriginal(context, source);
  const marker = markers.find((candidate) => candidate.archiveId === archiveId) ?? markers.at(-1);
  if (!marker) return obstacles;
  const { userId, importedAt } = marker;
  const users = otherMembers.length > 0 ? `with "${source.login}" as user` : 'as user';
  const copy = `${users} ${userId} of context ${context.id}, on ${importedAt.slice(0, 10)}`;
  const fact =
    marker.archiveId === archiveId
      ? `This archive has already been imported ${copy}. Check that copy with "usercopy verify".`
      : `Another export of this user has already been imported ${copy}. Check that copy with "usercopy verify".`;
  const explained = { ...clash, message: `${fact} A second copy needs other names: ${clash.message}` };
  return [explained, ...obstacles.filter((obstacle) => obstacle !== clash)];
}
