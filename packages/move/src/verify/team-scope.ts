import type { Kind } from '#model';
import { Scope, TeamRecord } from '#model';
import type { Context } from '#ox';
import type { CheckedArchive } from '../check/check-archive.js';
import { readRecord, recordedPublicFolders } from '../coordination/record.js';
import type { Difference, TeamMember } from '../results.js';
import type { Subject } from './subject.js';

/** All that the archive should be compared with, and what the import of a copy has recorded. */
export async function scopeOf(context: Context, { archive, kinds }: CheckedArchive, { members, side }: Subject) {
  const marker = members[0]?.marker;
  const record = marker ? await readRecord(context, marker) : new TeamRecord();
  const publicFolders = side === 'source' ? archive.manifest.publicFolders : record.get(recordedPublicFolders);
  const team = { users: members.map(({ user }) => user.id), publicFolders, record: marker && record };
  return { scope: new Scope<Kind>(context, await context.schema(), team, kinds), record };
}

/** Without a member, most of what joins the team differs too. So that alone is said. */
export function goneMembers({ gone, side }: Subject): Difference[] {
  return gone.map(({ login, userId }) => {
    const who = side === 'source' ? `"${login}" (user ${userId})` : `the copy of "${login}"`;
    const message = `user: ${who} is missing, so the team was not compared`;
    return { change: 'missing', kind: 'user', table: 'user', item: `account of ${login}`, message };
  });
}

export function membersFound({ members }: Subject): TeamMember[] {
  return members.map(({ user, archived, marker }) => ({
    login: user.login,
    userId: user.id,
    sourceLogin: archived.login,
    sourceUserId: archived.userId,
    ...(marker?.into && { into: true }),
  }));
}
