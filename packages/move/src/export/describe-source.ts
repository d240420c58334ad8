import type { Manifest } from '#archive';
import { lookUpPeople } from '#kinds';
import type { Scope } from '#model';
import { IdSet } from '#model';
import type { User } from '#ox';
import { storedTimeZone } from '#ox';
import { identityOf } from '../coordination/identity.js';

export type Who = Pick<Manifest, 'source' | 'otherMembers' | 'publicFolders'>;

/** Who the user is, and where. */
export async function describeSource(scope: Scope, login: string): Promise<Manifest['source']> {
  const { context, user } = scope;
  const person = (await lookUpPeople(scope, new IdSet([user]))).get(user);
  return {
    installation: await identityOf(context),
    schemaVersion: scope.schema.version,
    timeZone: await storedTimeZone(context),
    contextId: context.id,
    contextName: context.record.name,
    userId: user,
    login,
    email: person?.mail ?? '',
    displayName: person?.displayName ?? '',
  };
}

/** OX lets in an enabled user of an enabled context. Of a team, one is enough. */
export async function canLogIn(scope: Scope): Promise<boolean> {
  return Boolean(scope.context.record.enabled) && (await scope.count('user', { id: scope.users, mailEnabled: 1 })) > 0;
}

/** `users` are the scope's members, in its order. */
export async function describeTeam(scope: Scope, [first, ...others]: readonly User[]): Promise<Who> {
  const source = await describeSource(scope, first?.login ?? '');
  const chosen = scope.publicFolders.size > 0 && { publicFolders: [...scope.publicFolders.values] };
  if (others.length === 0) return { source, ...chosen };
  const people = await lookUpPeople(scope, scope.users);
  const otherMembers = others.map(({ id, login }) => {
    const { mail = '', displayName = '' } = people.get(id) ?? {};
    return { userId: id, login, email: mail, displayName };
  });
  return { source, otherMembers, ...chosen };
}
