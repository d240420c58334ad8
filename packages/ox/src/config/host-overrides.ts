import { UsageError } from '#errors';
import { DEFAULT_PORT, parseServer, type Server } from './database-url.js';

const EVERY_HOST = '*';

/** Returns the override for a server, if there is one: `host:port` wins over `host`, and that over `*`. */
export function hostOverrides(hosts: Readonly<Record<string, string>>): (server: Server) => Server | undefined {
  const overrides = new Map<string, Server>();
  for (const [from, to] of Object.entries(hosts)) {
    overrides.set(from === EVERY_HOST ? from : keyOf(parse(from)), parse(to));
  }
  return ({ host, port = DEFAULT_PORT }) => {
    const found =
      overrides.get(keyOf({ host, port })) ??
      overrides.get(keyOf({ host, port: undefined })) ??
      overrides.get(EVERY_HOST);
    return found && { host: found.host, port: found.port ?? port };
  };
}

function keyOf({ host, port }: Server): string {
  return `${host.toLowerCase()} ${port ?? ''}`;
}

function parse(text: string): Server {
  const server = parseServer(text);
  if (server) return server;
  const shown = text.includes('@') ? 'A value with "@"' : JSON.stringify(text);
  throw new UsageError(
    'invalid-db-host',
    `${shown} is no host or host:port. Write --db-host FROM=TO, as in localhost=db.example.com:3307.`,
  );
}
