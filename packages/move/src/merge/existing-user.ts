import type { Manifest } from '#archive';
import type { Problem } from '#errors';
import { RefusalError, UsageError } from '#errors';
import type { Arrival, Existing, Names } from '#model';
import type { Context } from '#ox';
import { recognise } from '../coordination/identity.js';
import { markersOfUser } from '../coordination/marker.js';
import type { ImportChoices } from '../options.js';
import { requireUser } from '../preconditions.js';
import { type Encounter, existingMembers } from './encounter.js';

const NOT_WITH_INTO = { login: '--login', email: '--email', displayName: '--display-name', filestore: '--filestore' };

export function checkInto(choices: ImportChoices): void {
  if (choices.into === undefined) return;
  if (choices.into === '') throw new UsageError('name-invalid', '--into needs the login of a user in the target.');
  for (const [option, flag] of Object.entries(NOT_WITH_INTO)) {
    if (choices[option as keyof typeof NOT_WITH_INTO] === undefined) continue;
    throw new UsageError(
      'conflicting-options',
      `${flag} cannot be used with --into: a user who exists keeps their names and their filestore.`,
    );
  }
}

/** The user whom provisioning has made, by login or ID. */
export async function existingUser(context: Context, name: string | number) {
  const { db, id: cid } = context;
  const { id, login } = await requireUser(context, name);
  const account = await db
    .selectFrom('user')
    .leftJoin('prg_contacts as own', (join) =>
      join.onRef('own.cid', '=', 'user.cid').onRef('own.intfield01', '=', 'contactId'),
    )
    .select(['mail', 'mailEnabled', 'guestCreatedBy', 'userPassword', 'own.field01 as displayName', 'own.fid'])
    .where('user.cid', '=', cid)
    .where('id', '=', id)
    .executeTakeFirstOrThrow();
  if (account.guestCreatedBy !== 0 || account.fid === null) {
    const what = account.guestCreatedBy ? 'is a guest' : 'has no entry in the global address book';
    throw new RefusalError(
      'into-unfit',
      `User ${id} of context ${cid} ${what}, and cannot take an archive. Name another with --into.`,
    );
  }
  const aliases = await db
    .selectFrom('user_alias')
    .select('alias')
    .where('cid', '=', cid)
    .where('user', '=', id)
    .execute();
  const addresses = new Set(
    [account.mail, ...aliases.map(({ alias }) => alias)].map((address) => address.toLowerCase()),
  );
  const to: Names = { login, email: account.mail, displayName: account.displayName ?? '' };
  const existing: Existing = {
    addresses,
    enabled: Boolean(account.mailEnabled),
    passwordHash: account.userPassword ?? undefined,
  };
  return { userId: id, to, existing };
}

/** Asked in the preflight, and again in the transaction. */
export async function intoObstacles({ context, checked, arrival }: Encounter): Promise<Problem[]> {
  const obstacles: Problem[] = [];
  for (const member of existingMembers(arrival))
    obstacles.push(...(await obstaclesOf(context, member, checked.archive.manifest)));
  return obstacles;
}

async function obstaclesOf(
  context: Context,
  { userId, team }: Arrival,
  { archiveId, source }: Manifest,
): Promise<Problem[]> {
  const user = await context.findUser(userId);
  if (!user)
    return [{ code: 'no-such-user', message: `User ${userId} of context ${context.id} has been deleted meanwhile.` }];
  const who = `"${user.login}" (user ${userId} of context ${context.id})`;
  const marker = (await markersOfUser(context, userId)).find((candidate) => candidate.archiveId === archiveId);
  if (marker) {
    const message = `This archive has already been imported into ${who}, on ${marker.importedAt.slice(0, 10)}. Check that with "usercopy verify".`;
    return [{ code: 'already-imported', message }];
  }
  if (!team.get(userId) || (await recognise(context, source.installation)) !== 'same') return [];
  return [
    {
      code: 'into-original',
      message: `${who} is the user whom the archive was exported from. Name another user or context.`,
    },
  ];
}
