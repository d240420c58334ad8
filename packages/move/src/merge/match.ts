import type { Row } from '#archive';
import { KINDS } from '#kinds';
import { type Arrival, isId, type Matching, type Report, Scope, storedRows, type Table, type TableName } from '#model';
import type { Context } from '#ox';
import type { CheckedArchive } from '../check/check-archive.js';
import type { Landing } from '../import/landing.js';
import { Pins } from './pins.js';
import type { SameContent } from './same-content.js';

/** An archive and the user whom it goes into. */
export interface Encounter {
  readonly context: Context;
  readonly checked: CheckedArchive;
  readonly landings: readonly Landing[];
  readonly arrival: Arrival;
}

/** All that the user has, whichever kinds the archive holds. It remembers what it selects, so take a new one each time. */
export async function scopeOfUser({ context, arrival }: Encounter): Promise<Scope> {
  return new Scope(context, await context.schema(), arrival.userId, KINDS);
}

export async function* archivedRows({ checked }: Encounter, { kind, table }: Landing): AsyncGenerator<Row> {
  for await (const rows of checked.archive.rows(kind.name, table.name)) yield* rows;
}

export async function* presentRows(scope: Scope, table: Table): AsyncGenerator<Row> {
  for await (const { rows } of storedRows(scope, table)) yield* rows;
}

/** Asks each table's declaration which of the archive's objects the user has already. */
export async function matchArchive(
  encounter: Encounter,
  scope: Scope,
  contents: SameContent,
  report: Report,
): Promise<Pins> {
  const { checked, landings, arrival } = encounter;
  const pins = new Pins();
  const loaded = checked.kinds.flatMap(({ tables }) =>
    tables.flatMap((table) => landings.filter((landing) => landing.table === table && landing.written)),
  );
  for (const own of loaded) {
    if (!own.table.merge?.match || own.rows === 0) continue;
    const named = (name?: TableName) => (name ? loaded.filter(({ table }) => table.name === name).slice(0, 1) : [own]);
    const matching: Matching = {
      scope,
      arrival,
      report,
      async *archived(name) {
        for (const landing of named(name)) yield* archivedRows(encounter, landing);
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
      sameContent: (blob, location) => contents.compare(Number(blob), String(location)),
    };
    await own.table.merge.match(matching);
  }
  return pins;
}
