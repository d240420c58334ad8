import type { Problem } from '#errors';
import type { Context } from '#ox';
import type { ImportChoices } from '../options.js';

type ContextRecord = Context['record'];

/**
 * OX disables a context while it moves its files or its rows, and what is written meanwhile stays at the old place.
 * It records the same reason for that as for `disablecontext`, so only the administrator can tell them apart.
 */
export function maintenanceObstacles(record: ContextRecord, { allowDisabledContext }: ImportChoices): Problem[] {
  if (record.enabled || record.reason_id === null || allowDisabledContext) return [];
  const message =
    `Context ${record.cid} is disabled for maintenance. OX may be moving its filestore or its database, and the ` +
    'import would then be lost. Wait until it is enabled. If you have disabled it yourself and nothing is being ' +
    'moved, add --allow-disabled-context.';
  return [{ code: 'context-in-maintenance', message }];
}

/** Asks the configdb again before the commit, since a move can begin or end while files are written. */
export async function contextChanges(planned: Context, choices: ImportChoices): Promise<Problem[]> {
  const { configdb, record, id } = planned;
  const now = await configdb.findContext(id);
  const hasMoved =
    now.filestore_id !== record.filestore_id ||
    now.filestore_name !== record.filestore_name ||
    (await configdb.databaseOf(id)).database !== planned.schemaName;
  if (!hasMoved) return maintenanceObstacles(now, choices);
  const message = `OX has moved context ${id} to another filestore or database during the import. Run the import again.`;
  return [{ code: 'context-moved', message }];
}
