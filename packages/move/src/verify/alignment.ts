import { hash } from 'node:crypto';
import { sql } from 'kysely';
import type { Row } from '#archive';
import type { Arrival, Renumbered, Scope } from '#model';
import { familyOf, IdSet, isId, parseId } from '#model';
import type { CheckedArchive } from '../check/check-archive.js';
import type { DeclaredIds } from '../check/closure-check.js';
import { teamRows } from '../check/team-rows.js';
import { recordedRanges } from '../coordination/record.js';
import type { Landing } from '../import/landing.js';
import { type Numbering, numbering, renumbered } from '../import/renumbering.js';
import { spacesToNumber } from '../import/reserve-ids.js';
import type { Secrets } from '../secrets/password-plan.js';
import { canonical } from './compare-table.js';
import type { TakenIds } from './counters.js';

/** Enough rows of a space to tell how its IDs were shifted. */
const SAMPLE_ROWS = 20_000;
/** Where the IDs of a space are expected of which the copy has none. */
const NOWHERE = 2 ** 31;

export interface Alignment {
  readonly references: Renumbered;
  /** The same for two alignments that map alike. */
  readonly signature: string;
  readonly taken: readonly TakenIds[];
}

interface Question {
  readonly checked: CheckedArchive;
  readonly landings: readonly Landing[];
  readonly scope: Scope;
  readonly declared: DeclaredIds;
  /** For a space within an account, that account's ID in the copy. */
  readonly owner: number | undefined;
}

const idIn = (value: unknown) => [parseId(value) ?? value].find(isId);

function declaringColumns({ landings, declared }: Question) {
  return landings.flatMap((landing) =>
    landing.table.active
      .filter(([, role]) => landing.written && role.declares?.name === familyOf(declared.space))
      .map(([column, role]) => ({ ...landing, column, role })),
  );
}

async function idsOfCopy(question: Question): Promise<IdSet> {
  const { scope, declared, owner } = question;
  const ids = new IdSet();
  for (const { table, column, role } of declaringColumns(question)) {
    const { key } = table;
    const expressions = [column, ...key].map((name) => sql.id(name));
    for (const part of scope.partsFor(table)) {
      for await (const batch of part.select(table.name, await table.rows(part), expressions)) {
        for (const [cell, ...keyCells] of batch) {
          const id = idIn(cell);
          const row = () => Object.fromEntries(key.map((name, index) => [name, keyCells[index]])) as Row;
          if (id === undefined || id === declared.space.constant) continue;
          if (owner === undefined || role.space?.(row()).within?.id === owner) ids.add(id);
        }
      }
    }
  }
  return ids;
}

/** Pairs the rank of an archived row with the ID of the copy's row that has the same plain values. */
async function lookAlikes(question: Question, { rankOf }: Numbering): Promise<[rank: number, id: number][]> {
  const { checked, scope, declared, owner } = question;
  const pairs: [number, number][] = [];
  for (const { kind, table, column, role, written = [] } of declaringColumns(question)) {
    if (role.reserves) continue;
    const columns = written.map(({ name }) => name).filter((name) => !table.active.some(([active]) => active === name));
    const fingerprint = (row: Row) => hash('sha1', canonical(row, columns), 'base64');
    const ranks = new Map<string, number>();
    for await (const rows of checked.archive.rows(kind.name, table.name)) {
      for (const row of rows.filter((candidate) => role.space?.(candidate).name === declared.space.name)) {
        const print = fingerprint(row);
        if (ranks.has(print)) ranks.set(print, -1);
        else if (ranks.size < SAMPLE_ROWS) ranks.set(print, rankOf(idIn(row[column]) ?? -1));
      }
    }
    for await (const { rows } of teamRows(scope, table)) {
      for (const row of rows.filter((candidate) => role.space?.(candidate).within?.id === owner)) {
        const [rank = -1, id] = [ranks.get(fingerprint(row)), idIn(row[column])];
        if (rank >= 0 && id !== undefined) pairs.push([rank, id]);
      }
    }
  }
  return pairs;
}

/** The first ID of the range that import reserved. */
async function findStart(question: Question, ids: IdSet, careful: boolean): Promise<number> {
  const lowest = ids.values[0] ?? NOWHERE;
  if (!careful) return lowest;
  const votes = new Map([[lowest, 0]]);
  for (const [rank, id] of await lookAlikes(question, numbering(question.declared, question.checked.facts, Number))) {
    if (id > rank) votes.set(id - rank, (votes.get(id - rank) ?? 0) + 1);
  }
  return [...votes].reduce((best, next) => (next[1] > best[1] ? next : best))[0];
}

/**
 * Works out which ID of the copy stands for which of the archive, without a list of them: import gives each
 * space one range and keeps the order. A wrong guess can only show differences, never hide one. Where rows have been
 * added or deleted, a `careful` alignment compares content, so that the differences named are the real ones.
 */
export async function align(
  checked: CheckedArchive,
  landings: readonly Landing[],
  scope: Scope,
  arrival: Arrival,
  secret: Secrets,
  careful: boolean,
): Promise<Alignment> {
  const numberings = new Map<string, Numbering>();
  const references = renumbered(checked, arrival, numberings, secret);
  const starts: number[] = [];
  const taken: TakenIds[] = [];
  for (const declared of spacesToNumber(checked, landings)) {
    const { within } = declared.space;
    const question = { checked, landings, scope, declared, owner: within && references.id(within.space, within.id) };
    const ids = await idsOfCopy(question);
    const [reserved] = (!careful && arrival.record.get(recordedRanges)[declared.space.name]) || [];
    const start = reserved ?? (await findStart(question, ids, careful));
    // A row beyond the import's range is a difference by itself.
    const highest = ids.values.findLast((id) => id < start + declared.ids.size);
    if (highest !== undefined) {
      taken.push({ noun: familyOf(declared.space), sequence: declared.space.sequence(question.owner ?? 0), highest });
    }
    starts.push(start);
    numberings.set(
      declared.space.name,
      numbering(declared, checked.facts, (rank) => start + rank),
    );
  }
  return { references, signature: starts.join(), taken };
}
