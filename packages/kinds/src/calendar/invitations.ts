import type { Row } from '#archive';
import { IdSet, type Loader, type Scope } from '#model';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { folderOwner } from '../item-owners.js';
import { organizingUser } from './organizer.js';
import { attendedEvents, foldersOfEvents } from './selected-events.js';

/** Far above the IDs that a source gives out, so that a new event there does not renumber the copies. */
const FIRST_FURTHER_ID = 2_000_000_000;

/** Hands out archive IDs that no selected row has. Ask in a fixed order: verify must arrive at the same ones. */
function furtherIdsBeside(taken: IdSet): () => number {
  let next = Math.max(FIRST_FURTHER_ID, (taken.values.at(-1) ?? 0) + 1);
  return () => next++;
}

/** One member's own event, which takes the place of an invitation that several shared. */
export interface Copy {
  readonly id: number;
  readonly series: number | undefined;
  readonly holder: number;
  /** The event's ID in the source. */
  readonly original: number;
}

/**
 * The events whose organizer stays behind. With an external organizer OX knows only the calendar's own user, so each
 * member gets an event of their own, in which the teammates are external.
 */
export interface Invitations {
  /** By the ID in the source. */
  readonly copiesOf: ReadonlyMap<unknown, readonly Copy[]>;
  /** By the ID in the archive. */
  readonly copy: ReadonlyMap<unknown, Copy>;
}

/** The selected events by series, or by their own ID, where any has an organizer who does not move. */
async function foreignSeries(scope: Scope): Promise<Map<number, { id: number; series: number | null }[]>> {
  const all = new Map<number, { id: number; series: number | null }[]>();
  const foreign = new IdSet();
  const selected = { account: INTERNAL_CALENDAR, id: await scope.ids(ids.event) };
  await scope.each('calendar_event', selected, ['id', 'series', 'folder', 'organizer'], (event) => {
    const { id, series, folder, organizer } = event;
    // An event of a public calendar is one for everybody, whoever organizes it.
    if (folder) return;
    all.get(series ?? id)?.push({ id, series }) ?? all.set(series ?? id, [{ id, series }]);
    if (organizer && !scope.moves(organizingUser(organizer))) foreign.add(series ?? id);
  });
  return new Map(
    Array.from(foreign.values, (key) => [key, all.get(key)?.sort((one, other) => one.id - other.id) ?? []]),
  );
}

/** In each series, the first member's copy keeps the IDs of the source. One user alone has no copies. */
export const invitations: Loader<Invitations> = async (scope) => {
  const [copiesOf, copy] = [new Map<unknown, Copy[]>(), new Map<unknown, Copy>()];
  if (!scope.isTeam) return { copiesOf, copy };
  const { holdersOf } = await scope.once(attendedEvents);
  const foreign = await foreignSeries(scope);
  const nextId = furtherIdsBeside(new IdSet([...(await scope.ids(ids.event)).values, ...foreign.keys()]));
  for (const [key, events] of foreign) {
    const holders = new IdSet(events.flatMap(({ id }) => holdersOf(id))).values;
    const seriesOf = new Map(Array.from(holders, (holder, index) => [holder, index === 0 ? key : nextId()]));
    for (const { id: original, series } of events) {
      const copies = holdersOf(original).map((holder) => {
        const own = seriesOf.get(holder) as number;
        const id = original === key ? own : holder === holders[0] ? original : nextId();
        return { id, series: series === null ? undefined : own, holder, original };
      });
      copiesOf.set(original, copies);
      for (const each of copies) copy.set(each.id, each);
    }
  }
  return { copiesOf, copy };
};

/** Gives the member whose event this is in the archive, or the admin's stand-in for one in a public calendar. */
export const eventOwner: Loader<(event: unknown) => number> = async (scope) => {
  const [{ copy }, { holdersOf }] = [await scope.once(invitations), await scope.once(attendedEvents)];
  const [folders, ownerOf] = [await scope.once(foldersOfEvents), await scope.once(folderOwner)];
  return (event) => copy.get(event)?.holder ?? holdersOf(event)[0] ?? ownerOf(folders.get(event));
};

/** The events of the source that have a copy with another ID. */
export function copiedEvents({ copiesOf }: Invitations): IdSet {
  const copied = [...copiesOf].filter(([original, copies]) => copies.some(({ id }) => id !== original));
  return new IdSet(copied.map(([original]) => Number(original)));
}

/**
 * Returns a function that gives each copy of an event its own conference or attachment. `parts` are the IDs of such
 * rows, each with its event, and `taken` the IDs of all selected rows of their table.
 */
export function partCopier(
  { copiesOf }: Invitations,
  parts: ReadonlyMap<number, number>,
  taken: IdSet,
  eventColumn: string,
): (row: Row) => Row[] | undefined {
  const nextId = furtherIdsBeside(taken);
  const copies = new Map<unknown, Row[]>();
  for (const id of new IdSet(parts.keys()).values) {
    const events = copiesOf.get(parts.get(id)) ?? [];
    copies.set(
      id,
      events.map((event, index) => ({ id: index === 0 ? id : nextId(), [eventColumn]: event.id })),
    );
  }
  return (row) => copies.get(row.id)?.map((copy) => ({ ...row, ...copy }));
}
