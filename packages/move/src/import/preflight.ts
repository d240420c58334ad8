import type { Archive, ReportCase } from '#archive';
import { FailureError, type Problem } from '#errors';
import { accountRow } from '#kinds';
import { Report, targetsOf } from '#model';
import {
  type Context,
  checkStorageQuota,
  maxAllowedPacket,
  type Site,
  tablesWithoutTransactions,
  writeAccess,
} from '#ox';
import type { AheadOptions } from '../ahead/options.js';
import { requireAllContent, type WaitingFiles } from '../ahead/waiting-files.js';
import { tablesIn } from '../check/archived-tables.js';
import { checkArchive } from '../check/check-archive.js';
import { planMerge } from '../merge/plan-merge.js';
import type { ImportChoices, StepOptions } from '../options.js';
import type { SecretOptions } from '../secrets/configurations.js';
import { PasswordPlan, withoutConvertible } from '../secrets/password-plan.js';
import { openStore } from '../stores/open-store.js';
import { requireTargetStore } from '../stores/shared-directory.js';
import { arriving, planArrivals, reportNewNames, withUserIds } from './arrival.js';
import { maintenanceObstacles } from './context-state.js';
import { type Destination, destinationsOf, openDestinations, shareOutFiles } from './destinations.js';
import { explainEarlierCopy } from './earlier-copy.js';
import { CONTEXT_DISABLED, FILESTORE_UNUSED, TABLE_DROPPED } from './findings.js';
import { landingOf, shapeObstacles } from './landing.js';
import type { WithNotes } from './notes.js';
import { changingObstacles, obstacleOf, refuseIfAny } from './obstacles.js';
import type { Plan } from './plan.js';
import { counterChecks, sequenceTables } from './reserve-ids.js';
import { reportTimeZones, timeZoneObstacles } from './time-zones.js';
import { TransactionSize } from './transaction-size.js';
import { ValueFit } from './value-fit.js';
import { writeAccessObstacles } from './write-access.js';
import { isToWrite } from './write-files.js';

/** The other installation of a command that has two. */
export interface SourceSite {
  readonly sourceSite?: Site | undefined;
}

function announce({ context, arrival, report, landings, shares, passwords }: Plan, choices: ImportChoices): void {
  for (const member of arrival.team.all) reportNewNames(member, report);
  reportTimeZones(arrival, report);
  passwords.announce(report);
  for (const { existing, facts, sourceId } of arrival.team.all) {
    if (existing && existing.passwordHash !== facts.get(accountRow).row?.userPassword)
      passwords.announceOtherLogin(report, sourceId);
  }
  for (const { table, rows, written } of landings)
    if (!written)
      report.add(TABLE_DROPPED, table.name, { object: { noun: table.about.noun }, table: table.name }, rows);
  if (choices.filestore !== undefined && shares.personal.size === 0) report.add(FILESTORE_UNUSED, 'user');
  if (!context.record.enabled) report.add(CONTEXT_DISABLED, 'context');
}

async function schemaObstacles(
  { context, checked, landings, shares }: Plan,
  choices: ImportChoices,
): Promise<Problem[]> {
  const obstacles = landings.flatMap((landing) => shapeObstacles(landing, choices));
  const loaded = landings.filter(({ rows }) => rows > 0).map(({ table }) => table.name);
  for (const table of await tablesWithoutTransactions(context.connection, [
    'filestore_usage',
    'contextAttribute',
    'user_attribute',
    ...loaded,
  ])) {
    obstacles.push({
      code: 'table-not-transactional',
      message: `The target's table ${table} cannot be rolled back. Convert it to InnoDB.`,
    });
  }
  for (const check of counterChecks(context, checked, landings)) obstacles.push(...(await obstacleOf(check)));
  const needs = {
    tables: landings.filter(({ rows, written }) => rows > 0 && written).map(({ table }) => table.name),
    sequences: sequenceTables(checked, landings),
    personalStore: shares.personal.size > 0,
  };
  return [...obstacles, ...(await writeAccessObstacles(context, needs))];
}

/** Returns a store's failure separately: it is no refusal, and must not hide one. */
async function storeObstacles({ context, arrival, shares, waiting }: Plan, source: Site | undefined) {
  const obstacles: Problem[] = [];
  let failure: FailureError | undefined;
  // Users who exist can share a store.
  const sums = new Map<number, number>();
  const probe = async ({ store, blobs, bytes }: Destination) => {
    try {
      await requireTargetStore(context, store, source);
      await (await openStore(context, store)).checkWritable(bytes - waiting.bytes(blobs));
    } catch (error) {
      if (!(error instanceof FailureError)) throw error;
      failure ??= error;
    }
  };
  for (const find of destinationsOf(context, arrival, shares)) {
    const check = async () => {
      const destination = await find();
      const { store, blobs, bytes } = destination;
      const sum = bytes + (destination.isNew ? 0 : (sums.get(store.owner) ?? 0));
      sums.set(store.owner, sum);
      const lacks = blobs.size > 0 ? await obstacleOf(() => checkStorageQuota(context, store, sum)) : [];
      const whose = arrival.team.all.length > 1 && destination.login ? `For "${destination.login}": ` : '';
      obstacles.push(...lacks.map(({ code, message }) => ({ code, message: whose + message })));
      await probe(destination);
    };
    const refused = await obstacleOf(check);
    obstacles.push(...refused);
  }
  return { obstacles, failure };
}

/** A store that is refused holds nothing, and is reported with the other obstacles. */
async function matchWaiting({ context, arrival, shares, checked, waiting }: Plan, signal?: AbortSignal): Promise<void> {
  if (!waiting.exist) return;
  const userIds = arrival.team.all.map(({ existing, userId, sourceId }) =>
    existing ? userId : (waiting.userIdOf(sourceId, checked.archive.manifest) ?? 0),
  );
  await obstacleOf(async () =>
    waiting.match(checked, await openDestinations(context, withUserIds(arrival, userIds), shares), signal),
  );
}

/** Checks the archive and, in the same pass, whether the target would take it. Reports all obstacles at once. */
export async function preflight(
  archive: Archive,
  context: Context,
  waiting: WaitingFiles,
  options: ImportChoices &
    AheadOptions &
    SourceSite &
    WithNotes &
    StepOptions &
    SecretOptions & { readonly onCase?: (found: ReportCase) => void },
): Promise<Plan> {
  const schema = await context.schema();
  const packet = await maxAllowedPacket(context.connection);
  const report = new Report(options.onCase);
  const landings = tablesIn(archive.manifest)
    .filter(({ columns }) => columns)
    .map((table) => landingOf(table, schema, options));
  const planned = await planArrivals(archive.manifest, context, landings, options);

  const fit = new ValueFit(options, packet, report);
  const size = new TransactionSize((await writeAccess(context.db)).limits);
  const checked = await checkArchive(archive, {
    ...options,
    step: 'import',
    justExported: options.notes !== undefined,
    content: options.dryRun ?? false,
    visitor(archived, facts) {
      const landing = landingOf(archived, schema, options);
      const [check, count] = [fit.of(landing, arriving(planned, facts)), size.of(landing)];
      return (row) => {
        count(row);
        return check(withoutConvertible(row, archived.table, facts));
      };
    },
  });
  const arrival = arriving(planned, checked.facts);
  const encounter = { context, arrival, checked, landings };
  const cases = () => archive.cases();
  for (const kind of checked.kinds)
    await kind.prepare?.({ context, arrival, report, cases }, (table) => archive.rows(kind.name, table.name));
  const merge = await planMerge(encounter, report, options.signal);
  const plan: Plan = {
    ...encounter,
    report,
    cases,
    packet,
    waiting,
    ahead: options.ahead ?? false,
    merge,
    shares: await shareOutFiles(encounter, merge?.unwritten),
    passwords: await PasswordPlan.make(checked, landings, context, options),
  };

  await matchWaiting(plan, options.signal);
  const stores = await storeObstacles(plan, options.sourceSite);
  const obstacles = await explainEarlierCopy(context, archive.manifest, [
    ...(merge?.obstacles ?? []),
    ...maintenanceObstacles(context.record, options),
    ...(await changingObstacles(plan, checked.kinds, landings, false)),
    ...stores.obstacles,
    ...(await obstacleOf(() => requireAllContent(checked, (blob) => isToWrite(plan, blob)))),
    ...(await schemaObstacles(plan, options)),
    ...fit.obstacles,
    ...size.obstacles,
    ...plan.passwords.obstacles,
    ...timeZoneObstacles(plan.arrival),
  ]);
  if (stores.failure && obstacles.length === 0) throw stores.failure;
  refuseIfAny(
    stores.failure ? [...obstacles, { code: stores.failure.code, message: stores.failure.message }] : obstacles,
  );
  announce(plan, options);
  for (const kind of checked.kinds) {
    for (const target of targetsOf(plan)) await kind.announce?.(target, (table) => archive.rows(kind.name, table.name));
  }
  return plan;
}
