import { createHash } from 'node:crypto';
import type { Manifest } from '#archive';
import { FailureError, type Problem, RefusalError, UsageError } from '#errors';
import { user as userKind } from '#kinds';
import type { Kind, Names, Source } from '#model';
import { Facts, IdSet, Report, Scope, storedRows } from '#model';
import type { ImportChoices } from '#move';
import { chooseKinds, describeSource, refuseDuringSchemaUpdate, requireUser } from '#move/export';
import {
  arriving,
  changingObstacles,
  checkImportChoices,
  destinationsOf,
  hasOwnDriveStore,
  maintenanceObstacles,
  obstacleOf,
  planArrivals,
  refuseIfAny,
} from '#move/import';
import { type Context, checkStorageQuota, type User } from '#ox';
import { findForeignCopy, hasItsFiles, hasMarker, isUnmarked, mayHaveArrived } from '../arrival.js';
import { COLUMNS } from '../list/read-list.js';
import type { Attempt, Choices, ListRow, Move, RowOutcome } from '../move.js';
import type { AttemptLog } from '../records/attempt-log.js';
import type { Unit } from '../teams.js';
import type { OpenContexts } from './open-contexts.js';
import { sizeOf, type UserSize } from './user-size.js';

/** What a user will take of the target context. */
export interface Demand extends Pick<UserSize, 'objects'> {
  /** Of each row. */
  readonly names: readonly Names[];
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

/** Who has the row's login in the source now. Undefined if the user or the context is gone. */
async function findOriginal(row: ListRow, { sources }: Sessions): Promise<Move['source'] | undefined> {
  const open = await sources.get(row.fromContext).catch((error) => {
    if (!(error instanceof RefusalError && error.code === 'no-such-context')) throw error;
  });
  const user = await open?.context.findUser(row.user);
  if (!open || !user) return undefined;
  return { installation: open.installation, contextId: open.context.id, contextName: row.fromContext, userId: user.id };
}

/** The original may be gone, context and all. But someone else who now has that login has not been moved. */
async function isAbout(attempt: Attempt, row: ListRow, original: Move['source'] | undefined, { sources }: Sessions) {
  const { installation, contextId, contextName, userId } = attempt.source;
  const open = await sources.get(row.fromContext).catch((error) => {
    if (!(error instanceof RefusalError && error.code === 'no-such-context')) throw error;
  });
  if (!open) return [contextName, String(contextId)].includes(row.fromContext);
  // Version 0.1 named the server instead of the context's data. The comparison that follows makes up for that.
  const isSameContext = isUnmarked(attempt) ? open.context.id === contextId : open.installation === installation;
  return isSameContext && (original?.userId ?? userId) === userId;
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
  const planned = await planArrivals({ source: who, redacted: false } as Manifest, context, [], choices);
  const arrival = arriving(
    planned.map((member) => ({ ...member, droppedTables: new Set(choices.dropTables) })),
    facts,
  );
  const obstacles = [
    ...maintenanceObstacles(context.record, choices),
    ...(await changingObstacles({ context, arrival, report }, scope.kinds, [], false)),
  ];

  const { bytes, objects } = await sizeOf(scope);
  const isPersonal = await hasOwnDriveStore(context, arrival);
  const personal = isPersonal
    ? { blobs: new IdSet(bytes.drive === undefined ? [] : [0]), bytes: bytes.drive ?? 0 }
    : undefined;
  // The context's store is left to the sum over all rows.
  for (const find of destinationsOf(context, arrival, {
    personal: new Map(personal && [[arrival.sourceId, personal]]),
    context: { blobs: new IdSet(), bytes: 0 },
  })) {
    const check = async () => {
      const { store } = await find();
      if (bytes.drive !== undefined) await checkStorageQuota(context, store, bytes.drive);
    };
    obstacles.push(...(await obstacleOf(check)));
  }
  refuseIfAny(obstacles);
  const shared = [bytes.context, isPersonal ? undefined : bytes.drive].filter((size) => size !== undefined);
  const contextBytes = shared.length > 0 ? shared.reduce((sum, size) => sum + size) : undefined;
  return { names: [arrival.to], contextBytes, personalBytes: personal?.bytes ?? 0, objects } satisfies Demand;
}

/** Undefined if the attempt has left no copy in the target. */
async function judgeAttempt(
  target: Context,
  move: Move,
  attempt: Attempt,
  isOriginalGone: boolean,
): Promise<Verdict | undefined> {
  const { userId, members, verified } = attempt;
  const skipped = { move, outcome: { status: 'skipped', userId, members, verified } } as const;
  if (!isUnmarked(attempt)) {
    if (!(await hasMarker(target, attempt))) return undefined;
    return verified ? skipped : { move };
  }
  if (!(await mayHaveArrived(target, attempt))) return undefined;
  if (!isOriginalGone) return { move };
  if (verified && (await hasItsFiles(target, attempt))) return skipped;
  throw new FailureError(
    'copy-unverified',
    `Version 0.1 moved this user, and left no marker on the copy. The original is gone, so nothing can prove that user ${userId} of context ${target.id} is that copy. Look at that user, and remove the row.`,
  );
}

/** Asks about each row. The rows of a team are all asked, and one error lists what stands in the way of any. */
async function forEachRow<T>(rows: readonly ListRow[], ask: (row: ListRow, index: number) => Promise<T>): Promise<T[]> {
  const [answers, problems]: [T[], Problem[]] = [[], []];
  for (const [index, row] of rows.entries()) {
    try {
      answers.push(await ask(row, index));
    } catch (error) {
      if (rows.length === 1 || !(error instanceof RefusalError || error instanceof UsageError)) throw error;
      const own = error.problems.length > 0 ? error.problems : [error];
      problems.push(...own.map(({ code, message }) => ({ code, message: `For line ${row.line}: ${message}` })));
    }
  }
  refuseIfAny(problems);
  return answers;
}

async function checkNewMove(
  rows: readonly ListRow[],
  context: Context,
  to: Context,
  choices: Choices,
): Promise<Demand> {
  await refuseDuringSchemaUpdate(context);
  const users = await forEachRow(rows, (row) => requireUser(context, row.user));
  const [schema, ids] = [await context.schema(), [...new Set(users.map(({ id }) => id))]];
  const team = new Scope(context, schema, { users: ids }, chooseKinds(choices, ids.length > 1));
  const demands = await forEachRow(rows, async (row, index) => {
    const { id, login } = users[index] as User;
    const source: Source<Kind> = { scope: team.members[ids.indexOf(id)] ?? team, report: new Report(), choices };
    for (const kind of team.kinds) await kind.admit?.(source);
    const scope = team.isTeam ? new Scope(context, schema, id, chooseKinds(choices)) : team;
    return demandOf({ ...source, scope }, await describeSource(scope, login), to, { ...choices, ...row });
  });
  if (rows.length === 1) return demands[0] as Demand;
  // What members share is there only once.
  const { bytes, objects } = await sizeOf(team);
  const personalBytes = demands.reduce((sum, demand) => sum + demand.personalBytes, 0);
  const hasContextFiles = demands.some(({ contextBytes }) => contextBytes !== undefined);
  const contextBytes = Math.max(0, (bytes.context ?? 0) + (bytes.drive ?? 0) - personalBytes);
  const names = demands.flatMap((demand) => demand.names);
  return { names, objects, personalBytes, contextBytes: hasContextFiles ? contextBytes : undefined };
}

/** One transaction has one source and one target. */
async function checkCells(row: ListRow, first: ListRow, { sources, targets }: Sessions): Promise<void> {
  if (row.fault) throw new UsageError('row-invalid', row.fault);
  checkImportChoices(row);
  for (const [field, contexts] of [
    ['fromContext', sources],
    ['toContext', targets],
  ] as const) {
    const idOf = async (name: string) => (await contexts.get(name)).context.id;
    if (row[field] === first[field] || (await idOf(row[field])) === (await idOf(first[field]))) continue;
    const message = `The team "${first.team}" has another ${COLUMNS[field]} in line ${first.line}. A team moves from one context to one context.`;
    throw new UsageError('row-invalid', message);
  }
}

/** The other rows of a team. Undefined if the attempt was about others who had these logins. */
function matesIn(attempt: Attempt, rows: readonly ListRow[], originals: readonly (Move['source'] | undefined)[]) {
  const mates = rows.map((row, index) => {
    const { sourceId } = attempt.members?.find(({ user }) => user === row.user) ?? {};
    return sourceId && (originals[index]?.userId ?? sourceId) === sourceId ? { row, userId: sourceId } : undefined;
  });
  return mates.every((mate) => mate !== undefined) ? mates.slice(1) : undefined;
}

/** Judges a row or a team on its own, without reading a file or writing anything. Throws what stands in its way. */
export async function checkUnit(
  unit: Unit,
  choices: Choices,
  attempts: AttemptLog,
  sessions: Sessions,
): Promise<Verdict> {
  const [[{ row }], rows] = [unit, unit.map((placed) => placed.row)];
  await forEachRow(rows, (each) => checkCells(each, row, sessions));
  const { context, installation } = await sessions.targets.get(row.toContext);
  const loginOf = ({ into, login, user }: ListRow) => into ?? login ?? user;
  const key = digestOf(
    installation,
    ...rows.flatMap((each) => [each.user, loginOf(each), each.email, each.displayName]),
  );
  const request = { key, row, choices, target: { installation, contextId: context.id } };
  const originals = await forEachRow(rows, (each) => findOriginal(each, sessions));
  const [original] = originals;
  const isTeam = rows.length > 1;

  for (const recorded of isTeam ? [key] : [key, ...attempts.unmarkedKeys(context.id, loginOf(row))]) {
    const attempt = await attempts.find(recorded);
    if (!attempt || !(await isAbout(attempt, row, original, sessions))) continue;
    const mates = isTeam ? matesIn(attempt, rows, originals) : undefined;
    if (isTeam && !mates) continue;
    const move = { ...request, key: recorded, source: original ?? attempt.source, mates };
    const verdict = await judgeAttempt(context, move, attempt, !original);
    if (verdict) return verdict;
  }
  const mates = rows.slice(1).map((mate, index) => ({ row: mate, userId: originals[index + 1]?.userId ?? 0 }));
  const move = original && !originals.includes(undefined) && { ...request, source: original, ...(isTeam && { mates }) };
  if (move && (await findForeignCopy(context, move))) return { move };
  const from = await sessions.sources.get(row.fromContext);
  const demand = await checkNewMove(rows, from.context, context, choices);
  if (!move)
    throw new RefusalError('no-such-user', `The user "${row.user}" was created during the check. Run the batch again.`);
  return { move, demand };
}
