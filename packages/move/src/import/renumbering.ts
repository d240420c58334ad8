import type { Row } from '#archive';
import type { Arrival, Facts, IdSpace, Renumbered, Report, StandIn, Table } from '#model';
import { ByMember, derivedUuid, pickByOwner, recordedStandIns, rowMapper, STAND_INS } from '#model';
import type { CheckedArchive } from '../check/check-archive.js';
import type { DeclaredIds } from '../check/closure-check.js';
import type { Pins } from '../merge/pins.js';
import type { Secrets } from '../secrets/password-plan.js';

/** The new IDs of one space. */
export interface Numbering {
  readonly count: number;
  /** An archived ID's place among the new IDs, from 0, or -1. */
  rankOf(id: number): number;
  idAt(rank: number): number;
}

/** IDs keep their order, apart from those that the space wants first. */
export function numbering({ space, ids }: DeclaredIds, facts: Facts, idAt: (rank: number) => number): Numbering {
  const promoted = (space.first?.(facts) ?? []).map((id) => ids.rank(id)).filter((rank) => rank >= 0);
  const rankOf = (id: number) => {
    const rank = ids.rank(id);
    if (rank < 0 || promoted.length === 0) return rank;
    const place = promoted.indexOf(rank);
    return place >= 0 ? place : rank + promoted.filter((other) => other > rank).length;
  };
  return { count: ids.size, rankOf, idAt };
}

/** What takes the place of a random UUID, in base64. It is derived, so that verify can expect it. */
export function derivedUuidOfCopy(contextId: number, userId: number, old: string): string {
  return derivedUuid(`${contextId}/${userId}/${old}`).toString('base64');
}

/** The references of the whole team. It returns those of the first member. Only a comparison can do with an unknown stand-in. */
export function renumbered(
  { archive }: CheckedArchive,
  arrival: Arrival,
  numberings: ReadonlyMap<string, Numbering>,
  secrets: Secrets,
  pins?: Pins,
  unknownStandIn: (who: StandIn) => number = (who) => STAND_INS[who],
): Renumbered {
  const { contextId, team: arrivals } = arrival;
  const common: Omit<Renumbered, 'source' | 'userId' | 'facts' | 'secret' | 'team'> = {
    contextId,
    standIn: (who) => arrival.record.get(recordedStandIns)[who] ?? unknownStandIn(who),
    member: (id) => arrivals.get(id)?.userId,
    id(space: IdSpace, id: number) {
      if (id === space.constant) return id;
      const onto = pins?.of(space, id)?.onto ?? arrival.record.pinned(space, id);
      if (onto !== undefined) return onto;
      const numbers = numberings.get(space.name);
      const rank = numbers?.rankOf(id) ?? -1;
      return rank < 0 ? undefined : numbers?.idAt(rank);
    },
    range(space) {
      const numbers = numberings.get(space.name);
      return numbers && [numbers.idAt(0), numbers.idAt(numbers.count - 1)];
    },
    uuid: (old) => derivedUuidOfCopy(contextId, arrivals.first.userId, old),
    // Only a row's own mapper can say where.
    dropped: () => {},
  };
  const team: ByMember<Renumbered> = new ByMember(
    arrivals.all.map(({ sourceId }) => sourceId),
    (id) => ({
      ...common,
      source: { contextId: archive.manifest.source.contextId, userId: id },
      userId: arrivals.of(id).userId,
      facts: arrivals.of(id).facts,
      secret: secrets(id),
      get team() {
        return team;
      },
    }),
  );
  return team.first;
}

/** Turns an archived row into the row of the copy, apart from its files. Import writes it, and verify expects it. */
export function arrivalMapper(
  table: Table,
  references: Renumbered,
  arrival: Arrival,
  report: Report,
): (row: Row) => Row | undefined {
  const map = rowMapper(table, references.team, report);
  const { adapt } = table;
  const convertTimes = arrival.timeConverters.get(table.name);
  if (!adapt && !convertTimes) return map;
  const arrivalOf = pickByOwner(table, arrival.facts, arrival.team);
  return (archived) => {
    const own = arrivalOf(archived);
    const row = map(archived);
    if (row) convertTimes?.(row);
    return row && adapt ? adapt(row, own) : row;
  };
}
