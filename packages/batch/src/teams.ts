import type { ListRow, RowOutcome } from './move.js';

/** A row, and its place among the rows of the list. */
export interface Placed {
  readonly index: number;
  readonly row: ListRow;
}

/** The rows that move in one transaction: one alone, or a team. */
export type Unit = readonly [Placed, ...Placed[]];

const teamOf = ({ team }: ListRow) => team?.normalize().toLowerCase();

/** Knows which rows of a list move together. Only the rows of teams are held in memory. */
export class Teams {
  readonly #rows = new Map<string | undefined, [Placed, ...Placed[]]>();
  #count = 0;

  /** Show it every row, in order. */
  note(row: ListRow): void {
    const [team, placed] = [teamOf(row), { index: this.#count++, row }];
    if (team !== undefined && !this.#rows.get(team)?.push(placed)) this.#rows.set(team, [placed]);
  }

  unitOf(placed: Placed): Unit {
    return this.#rows.get(teamOf(placed.row)) ?? [placed];
  }

  /** A team has the place of its first row. */
  async *units(rows: AsyncIterable<ListRow>): AsyncGenerator<Unit> {
    let index = 0;
    for await (const row of rows) {
      const unit = this.unitOf({ index, row });
      if (unit[0].index === index++) yield unit;
    }
  }
}

/** What the outcome of a unit means for one of its rows. The first row has the contents of the whole team. */
export function outcomeOfRow(unit: Unit, { row }: Placed, outcome: RowOutcome): RowOutcome {
  const [{ row: first }] = unit;
  const { status, code, message, verified, members } = outcome;
  const userId = members?.find(({ user }) => user === row.user)?.userId;
  if (row === first) return { ...outcome, userId: userId ?? outcome.userId };
  const pointer = code ? `Its team "${first.team}" is not moved as a whole: see line ${first.line}.` : undefined;
  return {
    status,
    userId,
    code,
    verifiedAt: verified?.at,
    message: pointer ?? message ?? `Line ${first.line} has the numbers of the whole team.`,
  };
}
