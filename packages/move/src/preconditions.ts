import { RefusalError } from '#errors';
import type { Context, User } from '#ox';
import type { UserName } from './options.js';
import { similarUser } from './similar-user.js';

export async function requireUser(context: Context, name: UserName): Promise<User> {
  const user = await context.findUser(name);
  if (user) return user;
  const which = typeof name === 'number' ? `with the ID ${name}` : `with the login "${name}"`;
  const advice = (await similarUser(context, name)) ?? '"usercopy users" lists them.';
  throw new RefusalError('no-such-user', `There is no user ${which} in context ${context.id}. ${advice}`);
}

export async function refuseDuringSchemaUpdate(context: Context): Promise<void> {
  if (!(await context.schemaUpdateRunning())) return;
  throw new RefusalError(
    'schema-update-running',
    `OX is updating the schema "${context.schemaName}" of context ${context.id}. Try again when the update has finished.`,
  );
}
