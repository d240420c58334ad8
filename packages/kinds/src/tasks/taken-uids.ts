import { sql } from 'kysely';
import type { Row } from '#archive';
import type { Arrival, Renumbered, Target } from '#model';
import { derivedUuid } from '#model';
import { ids } from '../ids.js';
import { UID_REPLACED } from './findings.js';

const TASKS_PER_STATEMENT = 500;

/** Derived, not random, so that verify can tell it from any other change. */
function replacementUid(arrival: Arrival, id: unknown, uid: unknown): string {
  return derivedUuid(`${arrival.contextId}/${id}/${uid}`)
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** OX demands that UIDs are unique in a context. Two users who share a delegated task bring the same one. */
export async function replaceTakenUids({ context, arrival, report }: Target, references: Renumbered): Promise<void> {
  const [first, last] = references.range(ids.task) ?? [];
  if (first === undefined) return;
  // Without an index on `uid`, a short digest lets the server match by hashing.
  const { rows } = await sql<{ id: number; uid: string }>`
    SELECT id, uid FROM task WHERE cid = ${context.id} AND id BETWEEN ${first} AND ${last} AND UNHEX(SHA2(uid, 224)) IN
      (SELECT UNHEX(SHA2(uid, 224)) FROM task WHERE cid = ${context.id} AND id NOT BETWEEN ${first} AND ${last})`.execute(
    context.db,
  );
  for (let start = 0; start < rows.length; start += TASKS_PER_STATEMENT) {
    const batch = rows.slice(start, start + TASKS_PER_STATEMENT);
    const cases = batch.map(({ id, uid }) => sql`WHEN ${id} THEN ${replacementUid(arrival, id, uid)}`);
    await sql`UPDATE task SET uid = CASE id ${sql.join(cases, sql` `)} END, filename = NULL
      WHERE cid = ${context.id} AND id IN (${sql.join(batch.map(({ id }) => id))})`.execute(context.db);
  }
  for (const { id } of rows) report.add(UID_REPLACED, 'task.uid', { object: { noun: 'task', id } });
}

export function acceptReplacedUid(expected: Row, actual: Row, arrival: Arrival): Row {
  const replaced = actual.uid === replacementUid(arrival, expected.id, expected.uid);
  return replaced ? { ...expected, uid: actual.uid, filename: undefined } : expected;
}
