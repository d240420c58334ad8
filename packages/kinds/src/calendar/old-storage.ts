import type { Problem } from '#errors';
import type { Context } from '#ox';

const CALENDAR_TASKS = 'com.openexchange.chronos.';
const MIGRATION_TASK = `${CALENDAR_TASKS}storage.rdb.migration.ChronosStorageMigrationTask`;

/** Until the migration has succeeded, OX serves every calendar of the schema from `prg_dates`, which no kind reads. */
async function usesOldStorage(context: Context): Promise<boolean> {
  const tasks = await context.db
    .selectFrom('updateTask')
    .select(['taskName', 'successful'])
    .where('taskName', 'like', `${CALENDAR_TASKS}%`)
    .execute();
  const migration = tasks.filter(({ taskName }) => taskName === MIGRATION_TASK);
  if (migration.length > 0) return !migration.some(({ successful }) => successful);
  // A schema that records none of the calendar's tasks is judged by its tables.
  return tasks.length > 0 || (await context.schema()).tables.has('prg_dates');
}

/** `consequence` says what would go wrong on this side of the move. */
export async function oldStorageProblems(context: Context, consequence: string): Promise<Problem[]> {
  if (!(await usesOldStorage(context))) return [];
  const message =
    `The update task ChronosStorageMigrationTask has not succeeded in the schema "${context.schemaName}" of context ` +
    `${context.id}. OX still keeps the calendars there in prg_dates, so ${consequence}. ` +
    "Run the task with OX's runupdate, or with forceupdatetask if it has failed.";
  return [{ code: 'calendar-not-migrated', message }];
}
