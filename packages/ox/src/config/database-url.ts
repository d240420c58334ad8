import { UsageError } from '#errors';

export const DEFAULT_PORT = 3306;

export interface Server {
  readonly host: string;
  readonly port: number | undefined;
}

/** What a database URL says. Messages never quote such a URL, as it may hold a password. */
export interface DatabaseUrl extends Server {
  readonly database: string | undefined;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly socketPath: string | undefined;
}

/** `host`, `host:port`, `[v6]` or `[v6]:port`. */
export function parseServer(text: string): Server | undefined {
  const [, v6, name, digits] =
    /^(?:\[([0-9a-f:.]+(?:%\w+)?)\]|([\p{L}\p{N}_.-]+))(?::(\d+))?$/iu.exec(text.trim()) ?? [];
  const host = v6 ?? name;
  const port = digits === undefined ? undefined : Number(digits);
  return host === undefined || port === 0 || (port ?? 0) > 65_535 ? undefined : { host, port };
}

/** Of several hosts the first is taken, which is the primary in the drivers' failover and replication modes. */
export function parseJdbcUrl(url: string): DatabaseUrl | undefined {
  const match = /^jdbc:(?:mysql|mariadb)(?::[a-z-]+)?:\/\/([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/is.exec(url.trim());
  if (!match) return undefined;
  const [, hosts = '', database, query] = match;
  const [, user, password, list = ''] = /^(?:([^:@]*)(?::([^@]*))?@)?(.*)$/s.exec(hosts) ?? [];
  const first = /^(?:\([^)]*\)|[^,(])*/.exec(list)?.[0] ?? '';
  const server = first.includes('(') ? parseKeyedServer(first) : parseServer(first.replace(/^(?=:|$)/, 'localhost'));
  if (!server) return undefined;
  const parameters = new URLSearchParams(query);
  return {
    ...server,
    database: decode(database) || undefined,
    user: decode(user) ?? parameters.get('user') ?? undefined,
    password: decode(password) ?? parameters.get('password') ?? undefined,
    socketPath: parameters.get('localSocket') ?? undefined,
  };
}

/** `mysql://user:password@host:port/database?socket=PATH`, or a JDBC URL. */
export function parseConfigdbUrl(url: string): DatabaseUrl {
  const parsed = /^\s*jdbc:/i.test(url) ? parseJdbcUrl(url) : parseMysqlUrl(url);
  if (parsed?.user) return parsed;
  throw new UsageError(
    'invalid-configdb-url',
    'The configdb URL must have the form mysql://user:password@host:port/configdb, with no parameter but ?socket=PATH. ' +
      'Write @ : / ? # % in a password as %40 %3A %2F %3F %23 %25, and ask for TLS with --db-tls.',
  );
}

function parseMysqlUrl(url: string): DatabaseUrl | undefined {
  const match = /^(?:mysql|mariadb):\/\/([^:@/?#]*)(?::([^/?#]*))?@([^/?#@]*)(?:\/([^/?#@]*))?(?:\?([^#]*))?$/is.exec(
    url.trim(),
  );
  if (!match) return undefined;
  const [, user, password, host, database, query] = match;
  const server = parseServer(host || 'localhost');
  const parameters = new URLSearchParams(query);
  // To ignore a parameter such as `ssl` would be to connect in another way than was asked for.
  if (!server || [...parameters.keys()].some((key) => key !== 'socket' && key !== 'socketPath')) return undefined;
  return {
    ...server,
    database: decode(database) || undefined,
    user: decode(user),
    password: decode(password),
    socketPath: parameters.get('socket') ?? parameters.get('socketPath') ?? undefined,
  };
}

/** `address=(host=db)(port=3306)` or `(host=db,port=3306)`. */
function parseKeyedServer(text: string): Server | undefined {
  const valueOfKey = (key: string) => new RegExp(`[(,]\\s*${key}\\s*=\\s*([^,)\\s]+)`, 'i').exec(text)?.[1];
  const [host, port] = [valueOfKey('host'), valueOfKey('port')];
  if (host === undefined) return undefined;
  return parseServer((/^[^[].*:/.test(host) ? `[${host}]` : host) + (port === undefined ? '' : `:${port}`));
}

/** Text that is not valid percent-encoding is taken as it stands. */
function decode(text: string | undefined): string | undefined {
  try {
    return text && decodeURIComponent(text);
  } catch {
    return text;
  }
}
