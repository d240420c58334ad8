import type { Row } from '#archive';
import type { Arrival } from '#model';
import type { Context } from '#ox';
import type { CheckedArchive } from '../check/check-archive.js';
import type { Landing } from '../import/landing.js';

/** An archive and the users whom it goes into. */
export interface Encounter {
  readonly context: Context;
  readonly checked: CheckedArchive;
  readonly landings: readonly Landing[];
  readonly arrival: Arrival;
}

export function existingMembers({ team }: Arrival): Arrival[] {
  return team.all.filter(({ existing }) => existing);
}

export async function* archivedRows({ checked }: Encounter, { kind, table }: Landing): AsyncGenerator<Row> {
  for await (const rows of checked.archive.rows(kind.name, table.name)) yield* rows;
}
