import type { Row } from '#archive';
import { RefusalError } from '#errors';
import { pickByOwner, type Renumbered, Report, spaceWithin, type Table } from '#model';
import { refuseIfAny } from '../import/obstacles.js';
import { digestsOfSettings } from './added-rows.js';
import { type Encounter, existingMembers } from './encounter.js';
import { intoObstacles } from './existing-user.js';
import { matchArchive, scopesOfUsers } from './match.js';
import { Meeting } from './meeting.js';
import type { MergePlan } from './plan-merge.js';
import { RECEIPT_FORMAT, RECEIPT_VERSION, type Receipt, type ReceiptUser } from './receipt.js';
import { setValues } from './updates.js';

type Mapper = (row: Row) => Row | undefined;

/** Carries a plan out, within the import's transaction. */
export class Merging {
  readonly #encounter: Encounter;
  readonly #plan: MergePlan;
  readonly #meetings = new Map<Table, { name: string; meeting: Meeting }>();
  /** After all files are written, so that no client has synced past it by the time of the commit. */
  readonly #stampedAt = Date.now();

  /** Call it before the first row is written. Files take time, so the user's data is matched once more. */
  static async begin(encounter: Encounter, plan: MergePlan): Promise<Merging> {
    refuseIfAny(await intoObstacles(encounter));
    const merging = new Merging(encounter, plan);
    const scopes = await scopesOfUsers(encounter);
    const pins = await matchArchive(encounter, scopes, plan, new Report());
    if (JSON.stringify(pins) !== JSON.stringify(plan.pins)) {
      const logins = existingMembers(encounter.arrival).map(({ to }) => `"${to.login}"`);
      throw new RefusalError(
        'target-changed',
        `The data of ${logins.join(' or ')} changed during the import, and clashes with the archive in another way now. Nothing was imported. Disable the user, and import again.`,
      );
    }
    for (const landing of encounter.landings) {
      const meeting = await Meeting.open(landing, scopes);
      if (meeting)
        merging.#meetings.set(landing.table, { name: `${landing.kind.name}/${landing.table.name}`, meeting });
    }
    return merging;
  }

  private constructor(encounter: Encounter, plan: MergePlan) {
    this.#encounter = encounter;
    this.#plan = plan;
  }

  /** Narrows a table's mapper to the rows that are inserted. The plan has reported the others. */
  around(table: Table, map: Mapper): Mapper {
    const pinned = this.#plan.pins.around(table, map, this.#stampedAt);
    const meeting = this.#meetings.get(table)?.meeting;
    const reported = new Report();
    const { facts, team } = this.#encounter.arrival;
    const ownerOf = pickByOwner(table, facts, team);
    return (archived) => {
      const own = ownerOf(archived);
      const row = pinned(archived);
      return row && meeting?.adds(row, own, this.#stampedAt, reported) !== false ? row : undefined;
    };
  }

  /** Changes the rows that the user had, and returns the record of all that was done. */
  async finish(importId: string, references: Renumbered): Promise<Receipt> {
    const { context, checked, arrival } = this.#encounter;
    const meetings = [...this.#meetings.values()];
    const updates = meetings.flatMap(({ meeting }) => meeting.updates);
    for (const update of updates) await setValues(context, update, update.after);
    const ranges = [...checked.directory.spaces.values()].flatMap(({ space }) => {
      const [first, last] = references.range(space) ?? [];
      if (first === undefined || last === undefined) return [];
      const { within } = space;
      const inTarget = within
        ? spaceWithin(
            { ...space, name: within.family },
            within.space,
            references.id(within.space, within.id) ?? within.id,
          )
        : space;
      return [{ space: space.name, spaceInTarget: inTarget.name, first, last }];
    });
    const [scopes, settings] = [await scopesOfUsers(this.#encounter), {} as Receipt['settings']];
    for (const [table, { name, meeting }] of this.#meetings) {
      settings[name] = await digestsOfSettings(scopes, table, meeting.added, ranges);
    }
    const [first, ...others] = existingMembers(arrival).map(({ userId, existing }) => ({
      userId,
      addresses: [...(existing?.addresses ?? [])],
      sameFiles: Object.fromEntries(this.#plan.contents.get(userId)?.found ?? []),
    }));
    const created = arrival.team.all.filter(({ existing }) => !existing).map(({ userId }) => userId);
    return {
      format: RECEIPT_FORMAT,
      version: RECEIPT_VERSION,
      importId,
      contextId: context.id,
      ...(first as ReceiptUser),
      ...(arrival.team.all.length > 1 && { team: { others, created } }),
      stampedAt: this.#stampedAt,
      ranges,
      ...this.#plan.pins.toJSON(),
      added: Object.fromEntries(meetings.map(({ name, meeting }) => [name, meeting.added])),
      settings,
      updates,
    };
  }
}
