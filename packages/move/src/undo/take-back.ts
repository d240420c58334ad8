import { RefusalError } from '#errors';
import { describeRow } from '#model';
import type { Context, Site } from '#ox';
import { checkStateDirectory, stateDirectory } from '../cleanup/journal.js';
import { deleteMarker } from '../coordination/marker.js';
import { deleteRecord } from '../coordination/record.js';
import { takeTurn } from '../coordination/turn.js';
import { contextChanges, maintenanceObstacles } from '../import/context-state.js';
import { refuseDuringSchemaUpdate } from '../preconditions.js';
import { commandsAfterUndo, tablesOfPlugIns } from './advice.js';
import { type Compare, refuseIfBuiltUpon, refuseIfChanged } from './changes.js';
import type { UndoChoices, UndoneUser, UndoResult } from './contracts.js';
import { Footprint } from './footprint.js';
import { type UndoRun, underJournal } from './journalled-undo.js';
import { type Member, membersOf, noSuchCopy } from './members.js';
import { changedMeanwhile, deletionObstacles, lowerUsage, removeRows } from './remove-rows.js';
import { planRestoration, type Restoration, restore } from './restore.js';
import { findHoldings, type Holdings } from './stored-files.js';
import { refuseIfTied } from './ties.js';

interface Plan {
  readonly footprint: Footprint;
  readonly holdings: Holdings;
  readonly restoration: Restoration;
}

/** Finds what would go, and throws if something forbids it. It changes nothing. */
async function survey({ context, members, stateDir, signal }: UndoRun, choices: UndoChoices): Promise<Plan> {
  await refuseDuringSchemaUpdate(context);
  await refuseIfBuiltUpon(context, members, stateDir);
  const footprint = await Footprint.of(context, members);
  await refuseIfTied(context, members, footprint, { thorough: true });
  const problems = [...maintenanceObstacles(context.record, choices), ...(await deletionObstacles(context, footprint))];
  if (problems[0])
    throw new RefusalError(problems[0].code, `Nothing was taken back. ${problems[0].message}`, { problems });
  const holdings = await findHoldings(context, footprint, signal);
  return { footprint, holdings, restoration: await planRestoration(context, members) };
}

/** The body of the transaction. The survey may be hours old by now, so it looks again. */
async function removeAll(run: UndoRun, context: Context, surveyed: Plan, choices: UndoChoices): Promise<Plan> {
  const { site, members, stateDir, signal } = run;
  await takeTurn(context);
  for (const { marker } of members)
    if (!(await deleteMarker(context, marker))) throw noSuchCopy(context, 'this import');
  await refuseIfBuiltUpon(context, members, stateDir);
  const footprint = await Footprint.of(context, members);
  const isSame = footprint.digest === surveyed.footprint.digest;
  if (!isSame && !choices.force) throw changedMeanwhile();
  await refuseIfTied(context, members, footprint, { thorough: true });
  const holdings = isSame ? surveyed.holdings : await findHoldings(context, footprint, signal);
  const restoration = await planRestoration(context, members);

  for (const { marker } of members) await deleteRecord(context, marker);
  await removeRows(context, footprint);
  await restore(context, restoration);
  const [moved] = await contextChanges(run.context, choices);
  if (moved) throw new RefusalError(moved.code, `Nothing was taken back. ${moved.message}`);
  await lowerUsage(context, holdings.bytesByOwner);
  // Another session sees the shares and invitations that were made after this transaction's snapshot.
  await site.withContext(context.id, (now) => refuseIfTied(now, members, footprint, { thorough: false }), signal);
  return { footprint, holdings, restoration };
}

const undone = ({ user, merged }: Member): UndoneUser => ({ login: user.login, userId: user.id, into: !!merged });

/** Takes one import back for all its users, wholly or not at all. Only its markers say who they are. */
export async function takeBack(
  site: Site,
  context: Context,
  importId: string,
  compare: Compare,
  choices: UndoChoices,
): Promise<UndoResult> {
  const { dryRun = false, force, signal } = choices;
  const stateDir = stateDirectory(choices.stateDir);
  const members = await membersOf(context, importId, stateDir);
  const run = { site, context, members, stateDir, signal };
  await checkStateDirectory(stateDir);
  const surveyed = await context.inSnapshot(signal, () => survey(run, choices));
  if (!force) await refuseIfChanged(members, surveyed.footprint, compare);
  const unknownTables = await tablesOfPlugIns(context, members);
  const commands = dryRun ? [] : await commandsAfterUndo(context, members);

  const { footprint, holdings, restoration } = dryRun
    ? surveyed
    : await underJournal(run, surveyed.holdings, (session) => removeAll(run, session, surveyed, choices));
  return {
    dryRun,
    contextId: context.id,
    contextName: context.record.name,
    host: context.host,
    ...undone(members[0]),
    users: members.map(undone),
    rows: footprint.rows,
    files: holdings.files,
    fileBytes: holdings.bytes,
    restoredRows: restoration.steps.length,
    kept: [...restoration.kept, ...footprint.kept.map(({ table, row }) => describeRow(table, row))],
    unknownTables,
    commands,
  };
}
