import { smallWorld } from '../../safety/site.js';
import { startGalera } from './galera.js';
import { type Address, startHaproxy } from './haproxy.js';

/** The option of the library that sends every connection to one address. */
export function hostsOf({ host, port }: Address): Record<string, string> {
  return { '*': `${host}:${port}` };
}

/** The same for the command. */
export function flagsOf({ host, port }: Address): string[] {
  return ['--db-host', `*=${host}:${port}`];
}

/** `smallWorld` on three Galera nodes behind HAProxy. Its configuration and its own session use the first node. */
export async function clusterWorld() {
  const nodes = await startGalera();
  const world = await smallWorld({ server: nodes[0] });
  await world.installation.sql('SET SESSION wsrep_sync_wait = 7');
  return {
    ...world,
    nodes,
    balancer: await startHaproxy(nodes),
    /** The library's options for going through a node or a proxy. */
    through: (address: Address) => ({
      installation: { oxConfig: world.installation.oxConfig, databaseHosts: hostsOf(address) },
    }),
  };
}

export type ClusterWorld = Awaited<ReturnType<typeof clusterWorld>>;
