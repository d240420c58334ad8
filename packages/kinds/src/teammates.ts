import type { Arrival, ByMember } from '#model';

interface Directory {
  readonly byId: ReadonlyMap<unknown, Arrival>;
  readonly byAddress: ReadonlyMap<unknown, Arrival>;
  readonly byNewAddress: ReadonlyMap<unknown, Arrival>;
}

const directories = new WeakMap<ByMember<Arrival>, Directory>();

function directoryOf({ team }: Arrival): Directory {
  const directory = directories.get(team) ?? {
    byId: new Map(team.all.map((member) => [member.userId, member])),
    byAddress: new Map(team.all.map((member) => [member.from.email.toLowerCase(), member])),
    byNewAddress: new Map(team.all.map((member) => [member.to.email.toLowerCase(), member])),
  };
  directories.set(team, directory);
  return directory;
}

/** The member who has an ID in the target. */
export function memberWithId(id: unknown, arrival: Arrival): Arrival | undefined {
  return id === arrival.userId ? arrival : directoryOf(arrival).byId.get(id);
}

/** The member who had a primary address in the source. The address is in lower case. */
export function memberWithAddress(address: unknown, arrival: Arrival): Arrival | undefined {
  return directoryOf(arrival).byAddress.get(address);
}

/** Likewise for a primary address in the target. */
export function memberWithNewAddress(address: unknown, arrival: Arrival): Arrival | undefined {
  return directoryOf(arrival).byNewAddress.get(address);
}
