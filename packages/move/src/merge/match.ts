import type { Row } from '#archive';
import { KINDS } from '#kinds';
import {
  type Arrival,
  isId,
  type Matching,
  ownerIn,
  type Report,
  Scope,
  storedRows,
  type Table,
  type TableName,
} from '#model';
import type { Landing } from '../import/landing.js';
import { archivedRows, type Encounter, existingMembers } from './encounter.js';
import type { Participants } from './participants.js';
import { Pins } from './pins.js';
import type { SameContent } from './same-content.js';

export type { Encounter };

/** What the matching of an archive can learn once, and use again in the transaction. */
export interface Knowledge {
  readonly participants: Participants;
  /** By the ID of each user who exists. */
  readonly contents: ReadonlyMap<number, SameContent>;
}

/**
 * All that each of the existing users has, whichever kinds the archive holds. A scope remembers what it selects, so
 * take new ones each time.
 */
export async function scopesOfUsers({ context, arrival }: Encounter): Promise<Scope[]> {
  const [schema, { record }] = [await context.schema(), arrival];
  return existingMembers(arrival).map(({ userId }) => new Scope(context, schema, { users: [userId], record }, KINDS));
}

export async function* presentRows(scopes: Scope | readonly Scope[], table: Table): AsyncGenerator<Row> {
  for (const scope of [scopes].flat()) for await (const { rows } of storedRows(scope, table)) yield* rows;
}

function isOfMember(table: Table, { team, facts, sourceId }: Arrival, { participants }: Knowledge) {
  if (team.all.length === 1) return () => true;
  const [ownerOf, takesPart] = [ownerIn(table, facts), participants.includes(table, sourceId)];
  return (row: Row) => ownerOf(row) === sourceId || (table.merge?.takesPart === true && takesPart(row));
}

async function matchMember(encounter: Encounter, scope: Scope, knowledge: Knowledge, pins: Pins, report: Report) {
  const { checked, landings, arrival } = encounter;
  const contents = knowledge.contents.get(arrival.userId) as SameContent;
  const loaded = checked.kinds.flatMap(({ tables }) =>
    tables.flatMap((table) => landings.filter((landing) => landing.table === table && landing.written)),
  );
  async function* ownRows(landing: Landing) {
    const isOwn = isOfMember(landing.table, arrival, knowledge);
    for await (const row of archivedRows(encounter, landing)) if (isOwn(row)) yield row;
  }
  for (const own of loaded) {
    if (!own.table.merge?.match || own.rows === 0) continue;
    const named = (name?: TableName) => (name ? loaded.filter(({ table }) => table.name === name).slice(0, 1) : [own]);
    const matching: Matching = {
      scope,
      arrival,
      report,
      async *archived(name) {
        for (const landing of named(name)) yield* ownRows(landing);
      },
      async *present(name) {
        for (const { table } of named(name)) yield* presentRows(scope, table);
      },
      pin: (space, id, onto) => pins.add({ space: space.name, id, onto }),
      skip(space, id, onto, identical) {
        const skipped = identical === undefined ? 'not-compared' : identical ? 'identical' : 'different';
        pins.add({ space: space.name, id, onto, skipped });
      },
      pinned: (space, id) => (isId(id) ? pins.of(space, id)?.onto : undefined),
      change: (row, values) => pins.change(own.table, row, values),
      leaveOut: (row) => pins.leaveOut(own.table, row),
      sameContent: (blob, location) => contents.compare(Number(blob), String(location)),
    };
    await own.table.merge.match(matching);
  }
}

/** Asks each table's declaration which of the archive's objects the existing users have already. */
export async function matchArchive(
  encounter: Encounter,
  scopes: readonly Scope[],
  knowledge: Knowledge,
  report: Report,
): Promise<Pins> {
  const pins = new Pins();
  for (const [index, arrival] of existingMembers(encounter.arrival).entries()) {
    const own = arrival.team.all.length > 1 ? report.about(() => arrival.sourceId) : report;
    await matchMember({ ...encounter, arrival }, scopes[index] as Scope, knowledge, pins, own);
  }
  return pins;
}
