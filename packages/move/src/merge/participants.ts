import type { Row } from '#archive';
import { ownerIn, type Table } from '#model';
import type { Landing } from '../import/landing.js';
import type { Encounter } from './encounter.js';
import { archivedRows } from './encounter.js';
import { objectsOf } from './row-identity.js';

/** Which members have a part in each item of a team's archive, such as an answer to a meeting or an alarm. */
export class Participants {
  readonly #members = new Map<string, Set<unknown>>();

  /** For one user it reads nothing. */
  static async of(encounter: Encounter): Promise<Participants> {
    const participants = new Participants();
    const { team, facts } = encounter.arrival;
    const hasItems = ({ table, rows }: Landing) => rows > 0 && table.about.item && !table.merge?.refersOnly;
    for (const landing of team.all.length > 1 ? encounter.landings.filter(hasItems) : []) {
      const [objects, ownerOf] = [objectsOf(landing.table), ownerIn(landing.table, facts)];
      for await (const row of archivedRows(encounter, landing)) {
        const owner = ownerOf(row);
        for (const { space, id } of team.get(owner) ? objects(row) : []) {
          const key = `${space.name} ${id}`;
          participants.#members.set(key, (participants.#members.get(key) ?? new Set()).add(owner));
        }
      }
    }
    return participants;
  }

  in(space: string, id: number): ReadonlySet<unknown> {
    return this.#members.get(`${space} ${id}`) ?? new Set();
  }

  /** Returns a function that tells whether a member has a part in the item of a row. */
  includes(table: Table, member: number): (row: Row) => boolean {
    const objects = objectsOf(table);
    return (row) => objects(row).some(({ space, id }) => this.in(space.name, id).has(member));
  }
}
