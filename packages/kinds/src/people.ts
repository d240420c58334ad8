import { sql } from 'kysely';
import type { IdSet, Scope } from '#model';

export interface Person {
  /** Empty for an anonymous share link. */
  readonly mail: string;
  readonly displayName: string | undefined;
  readonly isGuest: boolean;
}

/** Address and provisioned display name of users of the source context. A deleted user is absent. */
export async function lookUpPeople(scope: Scope, users: IdSet): Promise<Map<number, Person>> {
  const displayName = sql`(SELECT field01 FROM prg_contacts AS c
    WHERE c.cid = \`user\`.cid AND c.intfield01 = \`user\`.contactId LIMIT 1)`;
  const people = new Map<number, Person>();
  for await (const batch of scope.select('user', { id: users }, [
    sql`id`,
    sql`mail`,
    displayName,
    sql`guestCreatedBy`,
  ])) {
    for (const [id, mail, name, invitedBy] of batch) {
      people.set(Number(id), {
        mail: String(mail),
        displayName: name ? String(name) : undefined,
        isGuest: invitedBy !== 0,
      });
    }
  }
  return people;
}

/** One user's row costs about as much as scanning this many items for the users that they name. */
const ITEMS_PER_USER = 10;

/** Those that `find` names in so many items, or everyone where the context is small enough to make that cheaper. */
export async function peopleIn(scope: Scope, items: number, find: () => Promise<IdSet>): Promise<Map<number, Person>> {
  const everyone = await scope.columnIfFew('user', {}, 'id', Math.floor(items / ITEMS_PER_USER));
  return lookUpPeople(scope, everyone ?? (await find()));
}
