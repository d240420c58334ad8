import type { Manifest } from '#archive';
import { lookUpPeople } from '#kinds';
import type { Scope } from '#model';
import { IdSet } from '#model';
import { storedTimeZone } from '#ox';
import { identityOf } from '../coordination/identity.js';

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

/** OX lets in an enabled user of an enabled context. */
export async function canLogIn(scope: Scope): Promise<boolean> {
  return Boolean(scope.context.record.enabled) && (await scope.count('user', { id: scope.user, mailEnabled: 1 })) > 0;
}
