import { sql } from 'kysely';
import { IdSet, type Loader } from '#model';
import { INTERNAL_CALENDAR, ids } from '../ids.js';

export interface Resource {
  readonly mail: string | null;
  readonly displayName: string;
}

/** The resources that a copied event books. One user alone takes none along. */
export const bookedResources: Loader<ReadonlyMap<number, Resource>> = async (scope) => {
  const resources = new Map<number, Resource>();
  if (!scope.isTeam || !scope.carries('resources')) return resources;
  const [events, booked] = [await scope.ids(ids.event), new IdSet()];
  const bookings = {
    account: INTERNAL_CALENDAR,
    entity: await scope.column('resource', {}, 'id'),
    where: sql`cuType IN ('RESOURCE', 'ROOM')`,
  };
  await scope.each('calendar_attendee', bookings, ['event', 'entity'], ({ event, entity }) => {
    if (events.has(event)) booked.add(entity);
  });
  await scope.each('resource', { id: booked }, ['id', 'mail', 'displayName'], (row) => resources.set(row.id, row));
  return resources;
};

/** The resources of a source's team, or of a copy, where they include the merged ones. */
export const teamResources: Loader<IdSet> = async (scope) =>
  scope.given(ids.resource) ?? new IdSet((await scope.once(bookedResources)).keys());
