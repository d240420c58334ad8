import { type Archive, type Manifest, type Member, membersOf } from '#archive';
import { RefusalError, UsageError } from '#errors';
import type { Context, User } from '#ox';
import {
  type Marker,
  markersOfArchive,
  markersOfImport,
  markersOfOriginal,
  markersOfUser,
  recognise,
} from '../coordination/index.js';
import { refuseOptionsForOne } from '../import/member-names.js';
import type { VerifyOptions } from '../options.js';
import { requireUser } from '../preconditions.js';
import { likenessOf } from './likeness.js';

export type Question = Pick<
  VerifyOptions,
  'side' | 'context' | 'user' | 'email' | 'displayName' | 'dropTables' | 'sourceOxConfig'
>;

/** A member of the archive, and the user who stands for them in the installation. */
export interface FoundMember {
  readonly archived: Member;
  readonly user: User;
  /** What the import recorded. An original has none, and nor has a copy that version 0.1 made. */
  readonly marker: Marker | undefined;
}

/** The users whom verify compares with the archive, and what they are to the archive. */
export interface Subject {
  /** The first of `members`. */
  readonly user: User;
  readonly side: 'source' | 'copy';
  /** The user is neither the original nor a copy of it, so a list of differences would only confuse. */
  readonly unrelated: boolean;
  /** In the archive's order. */
  readonly members: readonly FoundMember[];
  /** The members of a team for whom the installation has no user. */
  readonly gone: readonly Member[];
}

/** The option that says that a copy is meant. Those that repeat a choice of the import say so too. */
function optionForCopy({ side, email, displayName, dropTables, sourceOxConfig }: Question): string | undefined {
  if (side === 'copy') return '--copy';
  if (email !== undefined) return '--email';
  if (displayName !== undefined) return '--display-name';
  if (sourceOxConfig !== undefined) return '--source-ox-config';
  return dropTables?.length ? '--drop-table' : undefined;
}

export function checkQuestion(question: Question): void {
  const { side, context } = question;
  if (side !== undefined && side !== 'source' && side !== 'copy') {
    throw new UsageError('invalid-value', `The side must be "source" or "copy", but is ${JSON.stringify(side)}.`);
  }
  const forCopy = optionForCopy(question);
  if (side === 'source' && forCopy) {
    throw new UsageError('conflicting-options', `${forCopy} is about a copy, so it cannot go with --source.`);
  }
  if (context === undefined && side !== 'source') {
    throw new UsageError('missing-option', "Name the copy's context with --context, or the original with --source.");
  }
}

function named({ id, login }: User, context: Context): string {
  return `"${login}" (user ${id} in context ${context.id})`;
}

async function findCopy(context: Context, { archiveId, source }: Manifest): Promise<number> {
  const ofArchive = await markersOfArchive(context, archiveId);
  const markers = ofArchive.length > 0 ? ofArchive : await markersOfOriginal(context, source);
  const [marker] = markers;
  if (marker && markers.every(({ importId }) => importId === marker.importId)) return marker.userId;
  if (marker) {
    const copies = markers.map(({ userId, names }) => `"${names.login}" (user ${userId})`).join(', ');
    throw new RefusalError(
      'copy-unclear',
      `Context ${context.id} has several copies of "${source.login}": ${copies}. Name one with --user.`,
    );
  }
  const isHome = context.id === source.contextId && (await recognise(context, source.installation)) === 'same';
  throw new RefusalError(
    'no-such-copy',
    `No user in context ${context.id} is marked as a copy of "${source.login}". ` +
      (isHome
        ? "The archive was exported from here: name the copy's context and installation, or check the original with --source."
        : 'Check the context and the installation. If usercopy 0.1 made the copy, name it with --user.'),
  );
}

function isOf({ source }: Manifest, members: readonly Member[], marker: Marker): boolean {
  const { installation, contextId, userId } = marker.source;
  const isMember = members.some((member) => member.userId === userId);
  return installation === source.installation && contextId === source.contextId && isMember;
}

/** The side is undefined where neither the marker, nor the IDs, nor the rows tell it. */
async function identify(context: Context, user: User, archive: Archive) {
  const { manifest } = archive;
  const [{ source }, members] = [manifest, membersOf(manifest)];
  const markers = await markersOfUser(context, user.id);
  const marker =
    markers.find(({ archiveId }) => archiveId === manifest.archiveId) ??
    markers.find((other) => isOf(manifest, members, other));
  if (marker) return { side: 'copy', related: true, marker } as const;

  const original = context.id === source.contextId ? members.find(({ userId }) => userId === user.id) : undefined;
  // Every copy of a team has markers.
  if (!original && members.length > 1) return { side: 'copy', related: false } as const;
  const { related, side } = await likenessOf(context, user.id, archive, original ?? source);
  if (!original) return { side: 'copy', related } as const;
  if ((await recognise(context, source.installation)) === 'same') {
    return { side: 'source', related: related || user.login === original.login } as const;
  }
  return { side: related ? side : 'copy', related } as const;
}

/** The rest of a team: the originals by their IDs, and the copies by the markers of the same import. */
async function findTeam(context: Context, manifest: Manifest, marker: Marker | undefined) {
  const markers =
    marker && new Map((await markersOfImport(context, marker.importId)).map((own) => [own.source.userId, own]));
  const [members, gone]: [FoundMember[], Member[]] = [[], []];
  for (const archived of membersOf(manifest)) {
    const own = markers?.get(archived.userId);
    const id = markers ? own?.userId : archived.userId;
    const user = id === undefined ? undefined : await context.findUser(id);
    if (user) members.push({ archived, user, marker: own });
    else gone.push(archived);
  }
  return { members, gone };
}

function wrongSide(who: string, { source }: Manifest, forCopy: string | undefined): RefusalError {
  return new RefusalError(
    'wrong-side',
    forCopy
      ? `${who} is the original that the archive was exported from, and ${forCopy} is about a copy. Name the copy's context and installation.`
      : `${who} is not the original, which is user ${source.userId} in context ${source.contextId} of the source. Run verify --source against the source's installation.`,
  );
}

/** Finds the user, and proves the side. It never guesses: where the data leave doubt, the options must settle it. */
export async function findSubject(context: Context, archive: Archive, question: Question): Promise<Subject> {
  const { manifest } = archive;
  const isTeam = membersOf(manifest).length > 1;
  if (isTeam)
    refuseOptionsForOne(
      { email: question.email, displayName: question.displayName },
      'and the markers of a team have its names.',
    );
  const forCopy = optionForCopy(question);
  const meant = forCopy ? 'copy' : question.side;
  const name = question.user ?? (meant === 'source' ? manifest.source.userId : await findCopy(context, manifest));
  const user = await requireUser(context, name);
  const found = await identify(context, user, archive);
  const side = found.side ?? meant;
  if (!side) {
    throw new RefusalError(
      'side-unclear',
      `${named(user, context)} has the IDs of the original, but the database server or schema is not the one in the archive. ` +
        'Add --source if this is the source after a failover or a restore, or --copy if it is the target.',
    );
  }
  if (meant && side !== meant) throw wrongSide(named(user, context), manifest, forCopy);
  if (!isTeam || !found.related) {
    const members = [{ archived: manifest.source, user, marker: found.marker }];
    return { user, side, unrelated: !found.related, members, gone: [] };
  }
  const team = await findTeam(context, manifest, found.marker);
  return { ...team, user: team.members[0]?.user ?? user, side, unrelated: side === 'copy' && !found.marker };
}
