import type { Context, User } from '#ox';
import type { ExportOptions } from '../options.js';
import { requireUser } from '../preconditions.js';

/** The users whom the options name, each once. */
export async function chooseMembers(context: Context, { user }: Pick<ExportOptions, 'user'>): Promise<User[]> {
  const members = new Map<number, User>();
  for (const name of [user].flat()) {
    const member = await requireUser(context, name);
    members.set(member.id, member);
  }
  return [...members.values()];
}
