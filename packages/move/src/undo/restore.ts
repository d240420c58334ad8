import type { Row } from '#archive';
import { KINDS } from '#kinds';
import { describeRow, type IdSpace, Scope, type Table } from '#model';
import type { Context } from '#ox';
import { presentRows } from '../merge/match.js';
import type { Update } from '../merge/meeting.js';
import type { Receipt } from '../merge/receipt.js';
import { keyOf } from '../merge/row-identity.js';
import { setValues } from '../merge/updates.js';
import type { Member } from './members.js';

/** What undo does with the rows that existing users had, and that the import has changed. */
export interface Restoration {
  readonly steps: {
    readonly table: Table;
    readonly update: Update;
    readonly values: Update['before'];
    readonly receipt: Receipt;
  }[];
  readonly kept: string[];
}

/** A value goes back only if it is still the import's. A counter loses what the import has added to it. */
function formerValues({ merge }: Table, { before, after }: Update, row: Row): Update['before'] {
  const values: Update['before'] = {};
  for (const [column, written] of Object.entries(after)) {
    if (row[column]?.toString() === written.toString()) values[column] = before[column] ?? null;
    else if (merge?.counters?.includes(column) && Number(row[column]) > Number(written))
      values[column] = Number(row[column]) - Number(written) + Number(before[column] ?? 0);
  }
  return values;
}

async function planTable(scope: Scope, receipt: Receipt, kind: string, table: Table, plan: Restoration) {
  const updates = receipt.updates.filter((update) => update.kind === kind && update.table === table.name);
  if (updates.length === 0) return;
  const rows = new Map<string, Row>();
  for await (const row of presentRows(scope, table)) rows.set(keyOf(row, table.teamKey), row);
  for (const update of updates) {
    const row = rows.get(keyOf(update.where, table.teamKey));
    if (!row) continue;
    const values = formerValues(table, update, row);
    const { stamp, counters } = table.merge ?? {};
    const changed = Object.keys(update.after).filter(
      (column) => !(column in values) && column !== stamp && !counters?.includes(column),
    );
    if (changed.length > 0) plan.kept.push(`${describeRow(table, row)}: ${changed.join(', ')}`);
    if (Object.keys(values).length > 0) plan.steps.push({ table, update, values, receipt });
  }
}

/** It changes nothing. */
export async function planRestoration(context: Context, members: readonly Member[]): Promise<Restoration> {
  const plan: Restoration = { steps: [], kept: [] };
  for (const { user, merged } of members) {
    if (!merged) continue;
    const scope = new Scope(context, await context.schema(), user.id, KINDS);
    for (const { name, tables } of KINDS) {
      for (const table of tables) await planTable(scope, merged.receipt, name, table, plan);
    }
  }
  return plan;
}

/** Call it after the import's rows are deleted, since a flag stays where the user's own rows need it by now. */
export async function restore(context: Context, { steps }: Restoration): Promise<void> {
  for (const { table, update, values, receipt } of steps) {
    const lastId = ({ name }: IdSpace) => receipt.ranges.find(({ space }) => space === name)?.last ?? 0;
    const scope = new Scope(context, await context.schema(), receipt.userId, KINDS);
    const needed = await table.merge?.neededFlag?.(update.where, scope, { time: receipt.stampedAt, lastId });
    const former = Object.entries(values).filter(([column]) => column !== needed);
    if (former.length > 0) await setValues(context, update, Object.fromEntries(former));
  }
}
