import { createHash } from 'node:crypto';
import type { Manifest } from '#archive';
import { RefusalError, UsageError } from '#errors';
import { accountRow, hasPersonalStore, user as userKind } from '#kinds';
import type { Kind, Names, Source } from '#model';
import { Facts, IdSet, Report, Scope, storedRows } from '#model';
import type { ImportChoices } from '#move';
import { chooseKinds, describeSource, refuseDuringSchemaUpdate, requireUser } from '#move/export';
import {
  changingObstacles,
  checkNewNames,
  destinationsOf,
  obstacleOf,
  plannedArrival,
  refuseIfAny,
} from '#move/import';
import { type Context, checkStorageQuota } from '#ox';
import type { Attempt, Attempts, Choices, ListRow, Move, RowOutcome } from '../move.js';
import type { OpenContext, OpenContexts } from './open-contexts.js';
import { sizeOf, type UserSize } from './user-size.js';

/** What a user will take of the target context. */
export interface Demand extends Pick<UserSize, 'objects'> {
  readonly names: Names;
  /** In the context's store. Undefined if no file goes there. */
  readonly contextBytes: number | undefined;
  readonly personalBytes: number;
}

export type Verdict =
  /** Nothing is to be done. A row that is skipped has the move that it was. */
  | { readonly outcome: RowOutcome; readonly move?: Move; readonly demand?: undefined }
  /** Without a demand, the user is in the target already and waits to be verified. */
  | { readonly outcome?: undefined; readonly move: Move; readonly demand?: Demand };

export interface Sessions {
  readonly sources: OpenContexts;
  readonly targets: OpenContexts;
}

export function digestOf(...parts: readonly unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest().toString('base64url', 0, 15);
}

/** The original may be gone, context and all. But someone else who now has that login has not been moved. */
async function isOriginal({ source }: Attempt, row: ListRow, { sources }: Sessions): Promise<boolean> {
  const open = await sources.get(row.fromContext).catch((error) => {
    if (!(error instanceof RefusalError && error.code === 'no-such-context')) throw error;
  });
  if (!open) return [source.contextName, String(source.contextId)].includes(row.fromContext);
  const user = await open.context.findUser(row.user);
  return open.fingerprint === source.fingerprint && (!user || user.id === source.userId);
}

/** What the account's own tables tell the checks of an import. */
async function accountFacts(source: Source<Kind>, who: Manifest['source']): Promise<Facts> {
  const facts = new Facts();
  for (const table of userKind.tables) {
    const rules = table.rules?.(facts, who);
    if (!rules?.row) continue;
    const settler = await table.settle?.(source);
    for await (const { rows, lookups } of storedRows(source.scope, table, settler?.lookups)) {
      for (const [index, row] of rows.entries()) {
        const settled = settler?.row ? settler.row(row, lookups[index] ?? {}) : row;
        if (settled) rules.row(settled);
      }
    }
  }
  return facts;
}

async function demandOf(
  source: Source<Kind>,
  who: Manifest['source'],
  context: Context,
  choices: Choices & ImportChoices,
) {
  const { scope, report } = source;
  const facts = await accountFacts(source, who);
  const planned = await plannedArrival({ source: who, redacted: false } as Manifest, context, [], choices);
  const arrival = { ...planned, facts, droppedTables: new Set(choices.dropTables) };
  const obstacles = await changingObstacles({ context, arrival, report }, scope.kinds, [], false);

  const { bytes, objects } = await sizeOf(scope);
  const isPersonal = hasPersonalStore(facts.get(accountRow).row);
  const personal = isPersonal ? { blobs: new IdSet(), bytes: bytes.drive ?? 0 } : undefined;
  // The context's store is left to the sum over all rows.
  for (const find of destinationsOf(context, arrival, { personal, context: { blobs: new IdSet(), bytes: 0 } })) {
    const check = async () => {
      const { store } = await find();
      if (bytes.drive !== undefined) await checkStorageQuota(context, store, bytes.drive);
    };
    obstacles.push(...(await obstacleOf(check)));
  }
  refuseIfAny(obstacles);
  const shared = [bytes.context, isPersonal ? undefined : bytes.drive].filter((size) => size !== undefined);
  const contextBytes = shared.length > 0 ? shared.reduce((sum, size) => sum + size) : undefined;
  return { names: arrival.to, contextBytes, personalBytes: personal?.bytes ?? 0, objects } satisfies Demand;
}

async function checkNewMove(row: ListRow, from: OpenContext, to: Context, choices: Choices) {
  const { context, fingerprint } = from;
  await refuseDuringSchemaUpdate(context);
  const user = await requireUser(context, row.user);
  const scope = new Scope(context, await context.schema(), user.id, chooseKinds(choices));
  const source: Source<Kind> = { scope, report: new Report(), choices };
  for (const kind of scope.kinds) await kind.admit?.(source);
  const demand = await demandOf(source, await describeSource(scope, user.login), to, { ...choices, ...row });
  return { demand, source: { fingerprint, contextId: context.id, contextName: row.fromContext, userId: user.id } };
}

/** Judges a row on its own, without reading a file or writing anything. Throws what stands in its way. */
export async function checkRow(
  row: ListRow,
  choices: Choices,
  attempts: Attempts,
  sessions: Sessions,
): Promise<Verdict> {
  if (row.fault) throw new UsageError('row-invalid', row.fault);
  checkNewNames(row);
  const { context, fingerprint } = await sessions.targets.get(row.toContext);
  const key = digestOf(fingerprint, row.user, row.login ?? row.user, row.email, row.displayName);
  const move = { key, row, choices, target: { fingerprint, contextId: context.id } };

  const attempt = await attempts.find(key);
  if (
    attempt &&
    (await context.findUser(attempt.journal.users[0].userId)) &&
    (await isOriginal(attempt, row, sessions))
  ) {
    const { verified, journal, source } = attempt;
    const arrived = { move: { ...move, source } };
    return verified
      ? { ...arrived, outcome: { status: 'skipped', userId: journal.users[0].userId, verified } }
      : arrived;
  }
  const { source, demand } = await checkNewMove(row, await sessions.sources.get(row.fromContext), context, choices);
  return { move: { ...move, source }, demand };
}
