import { RefusalError } from '#errors';
import type { Context, User } from '#ox';
import type { UserName } from './options.js';

export async function requireUser(context: Context, name: UserName): Promise<User> {
  const user = await context.findUser(name);
  if (user) return user;
  const which = typeof name === 'number' ? `with the ID ${name}` : `with the login "${name}"`;
  throw new RefusalError(
    'no-such-user',
    `There is no user ${which} in context ${context.id}. Logins are case-sensitive; OX's listuser shows them.`,
  );
}

export async function refuseDuringSchemaUpdate(context: Context): Promise<void> {
  if (!(await context.schemaUpdateRunning())) return;
  throw new RefusalError(
    'schema-update-running',
    `OX is updating the schema "${context.schemaName}" of context ${context.id}. Try again when the update has finished.`,
  );
}
