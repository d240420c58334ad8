import { type Problem, RefusalError } from '#errors';
import { hasUniqueDisplayNames } from '#kinds';
import type { Names } from '#model';
import { obstacleOf, refuseIfAny } from '#move/import';
import {
  CONTEXT_STORE_OWNER,
  type Context,
  checkObjectQuota,
  checkStorageQuota,
  contextStore,
  type QuotaModule,
  storageUsed,
} from '#ox';
import { type Move, originalsOf } from '../move.js';
import { type Demand, digestOf } from './check-row.js';
import type { OpenContexts } from './open-contexts.js';

/** What the rows that can be moved bring to one context. */
export interface TargetTotal {
  readonly contextId: number;
  users: number;
  /** For the context's store, and for personal stores. */
  bytes: number;
  personalBytes: number;
  /** For the context's store, by the rows that a quota has no more room for. */
  refusedBytes: number;
  readonly used: number;
  /** Negative is unlimited. */
  readonly quota: number;
}

type Resource = QuotaModule | 'bytes';

interface Booked {
  readonly total: TargetTotal;
  readonly uniqueDisplayNames: boolean;
  readonly sums: Partial<Record<Resource, number>>;
  readonly knownRoom: Partial<Record<Resource, number>>;
}

const userClaim = ({ source }: Move, userId: number) => digestOf(source.contextId, userId);

/** What only one row can have: the original, and each name in the target. */
function claimsOf(move: Move, userId: number, { login, email, displayName }: Names, { uniqueDisplayNames }: Booked) {
  const { contextId } = move.target;
  const name = (column: string, value: string, shown = value) => ({
    digest: digestOf(contextId, column, value),
    code: `${column.replace('_', '-')}-repeated`,
    text: `brings the ${column} "${shown}" to context ${contextId} too. Give one of them another in the column ${column}.`,
  });
  return [
    { digest: userClaim(move, userId), code: 'user-repeated', text: 'has this user already. Remove one of the rows.' },
    name('login', login),
    ...(email === '' ? [] : [name('email', email.toLowerCase(), email)]),
    ...(uniqueDisplayNames ? [name('display_name', displayName)] : []),
  ];
}

/** What earlier rows have taken: users, names and quota. Of two rows that clash, the first one wins. */
export class Bookings {
  readonly #targets: OpenContexts;
  readonly #booked = new Map<number, Booked>();
  /** The line that holds each claim, by a digest to keep long lists small. */
  readonly #claims = new Map<string, number>();

  constructor(targets: OpenContexts) {
    this.#targets = targets;
  }

  get totals(): TargetTotal[] {
    return [...this.#booked.values()].map(({ total }) => total);
  }

  /** For a row whose user is in the target already, which holds the names and counts the quota. */
  bookArrived(move: Move): void {
    const { key } = move;
    const first = this.#claims.get(key);
    if (first) throw new RefusalError('user-repeated', `Line ${first} has this user already. Remove one of the rows.`);
    this.#claims.set(key, move.row.line);
    for (const { row, userId } of originalsOf(move)) this.#claims.set(userClaim(move, userId), row.line);
  }

  /** Throws, and books nothing, if the row does not fit beside the earlier ones. */
  async book(move: Move, demand: Demand): Promise<void> {
    const { context } = await this.#targets.get(move.row.toContext);
    const booked = this.#booked.get(context.id) ?? (await this.#begin(context));
    const claimed = new Map<string, number>();
    const clashes = originalsOf(move).flatMap(({ row, userId }, index) => {
      const own = claimsOf(move, userId, demand.names[index] as Names, booked).flatMap(({ digest, code, text }) => {
        const first = this.#claims.get(digest) ?? claimed.get(digest);
        claimed.set(digest, first ?? row.line);
        return first ? [{ code, message: `${move.mates ? `For line ${row.line}: ` : ''}Line ${first} ${text}` }] : [];
      });
      return own[0]?.code === 'user-repeated' ? own.slice(0, 1) : own;
    });
    refuseIfAny(clashes);

    const needs = Object.entries(demand.objects).filter(([, count]) => count > 0) as [Resource, number][];
    if (demand.contextBytes !== undefined) needs.unshift(['bytes', demand.contextBytes]);
    const lacks: Problem[] = [];
    for (const [resource, amount] of needs) lacks.push(...(await lackOfRoom(context, booked, resource, amount)));
    if (lacks.length > 0) booked.total.refusedBytes += demand.contextBytes ?? 0;
    refuseIfAny(lacks);

    for (const [digest, line] of claimed) this.#claims.set(digest, line);
    for (const [resource, amount] of needs) booked.sums[resource] = (booked.sums[resource] ?? 0) + amount;
    booked.total.users += demand.names.length;
    booked.total.bytes += demand.contextBytes ?? 0;
    booked.total.personalBytes += demand.personalBytes;
  }

  async #begin(context: Context): Promise<Booked> {
    const used = Number((await storageUsed(context, CONTEXT_STORE_OWNER)) ?? 0);
    const quota = Number(context.record.quota_max ?? 0);
    const booked = {
      total: { contextId: context.id, users: 0, bytes: 0, personalBytes: 0, refusedBytes: 0, used, quota },
      uniqueDisplayNames: await hasUniqueDisplayNames(context),
      sums: {},
      knownRoom: {},
    };
    this.#booked.set(context.id, booked);
    return booked;
  }
}

/** It asks for twice the sum first, so that a target with room is not counted again for every row. */
async function lackOfRoom(context: Context, { sums, knownRoom }: Booked, resource: Resource, amount: number) {
  const earlier = sums[resource] ?? 0;
  const sum = earlier + amount;
  if (sum <= (knownRoom[resource] ?? -1)) return [];
  const ask = (size: number) =>
    obstacleOf(async () =>
      resource === 'bytes'
        ? checkStorageQuota(context, await contextStore(context), size)
        : checkObjectQuota(context, resource, size),
    );
  if ((await ask(2 * sum)).length === 0) {
    knownRoom[resource] = 2 * sum;
    return [];
  }
  const share = earlier > 0 ? ` Of these, ${amount} are this user's and ${earlier} those of earlier rows.` : '';
  return (await ask(sum)).map(({ code, message }) => ({ code, message: message + share }));
}
