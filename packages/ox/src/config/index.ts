import { resolve } from 'node:path';
import { RefusalError, UsageError } from '#errors';
import type { InstallationOptions } from '../installation-options.js';
import { type CascadeFiles, readCascadeFiles } from './cascade-files.js';
import { CONNECTOR_FILE, type ConfigDirectory, readConfigDirectory, statIfPresent } from './config-directory.js';
import { CONFIGDB_FILE, parseConfigdbFile } from './configdb-file.js';
import { type DatabaseUrl, DEFAULT_PORT, parseConfigdbUrl, parseJdbcUrl } from './database-url.js';
import {
  connectTimeoutOf,
  type DriverOptions,
  parseConnectorFile,
  readTlsFiles,
  type TlsSettings,
  timeZoneOf,
  tlsOf,
} from './driver-options.js';
import { type FilestoreAddress, pathOverrides, resolveFilestore } from './filestore-address.js';
import { hostOverrides } from './host-overrides.js';

export const DEFAULT_OX_CONFIG = '/opt/open-xchange/etc';

export interface DatabaseEndpoint {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
  readonly database: string;
  /** Used instead of host and port. */
  readonly socketPath?: string;
  readonly tls?: TlsSettings | undefined;
  readonly connectTimeoutMs: number;
}

/** How to reach an installation from this machine, with all overrides applied. */
export interface Configuration {
  /** OX's configuration directory, if one was read. */
  readonly directory: string | undefined;
  readonly configdb: DatabaseEndpoint;
  /** From a row of `db_pool` and a context's `db_schema`. */
  userDatabase(
    pool: { readonly url: string; readonly login: string; readonly password: string },
    schema: string,
  ): DatabaseEndpoint;
  /** From `filestore.uri` and the `filestore_name` of a context or a user. */
  filestoreAddress(uri: string, storeName: string): FilestoreAddress;
  /** Whether the administrator vouches that each store is the right one. */
  readonly trustsFilestores: boolean;
  /** The value in the properties files. What OX reads through its config cascade is the context's `property`. */
  property(key: string): string | undefined;
  cascadeFiles(): Promise<CascadeFiles>;
  /** What dbconnector.yaml says of the zone of DATETIME columns. Undefined if no directory was read. */
  timeZone(): string | undefined;
}

/** The keys of all properties files in and below a directory, as OX sees them. */
export async function readOxProperties(directory: string): Promise<ReadonlyMap<string, string>> {
  return (await readConfigDirectory(directory)).properties;
}

export async function loadConfiguration(options: InstallationOptions): Promise<Configuration> {
  const overrideOf = hostOverrides(options.databaseHosts ?? {});
  const paths = pathOverrides(options.filestorePaths ?? {});
  const givenUrl = options.configdb === undefined ? undefined : parseConfigdbUrl(options.configdb);
  const givenTls = options.databaseTls && (await readTlsFiles(options.databaseTls));
  const directory = options.oxConfig ?? ((await statIfPresent(DEFAULT_OX_CONFIG)) && DEFAULT_OX_CONFIG);
  const files = directory === undefined ? undefined : await readConfigDirectory(directory);
  const properties = files?.properties ?? new Map<string, string>();
  const connector = await parseConnectorFile(files?.file(CONNECTOR_FILE));
  let cascadeFiles: Promise<CascadeFiles> | undefined;

  const overridden = (url: DatabaseUrl): DatabaseUrl => {
    const server = overrideOf(url);
    return server ? { ...url, ...server, socketPath: undefined } : url;
  };
  const endpointOf = (url: DatabaseUrl, driver: DriverOptions): DatabaseEndpoint => {
    const tls = tlsOf(driver, givenTls);
    return {
      host: url.host,
      port: url.port ?? DEFAULT_PORT,
      user: url.user ?? '',
      password: url.password ?? '',
      database: url.database ?? 'configdb',
      ...(url.socketPath && { socketPath: url.socketPath }),
      ...(tls && { tls }),
      connectTimeoutMs: connectTimeoutOf(driver),
    };
  };
  const configdbOfFiles = () => {
    const { url, options: own } = parseConfigdbFile(configdbFileOf(directory, files));
    return endpointOf(overridden(url), new Map([...connector, ...own]));
  };

  return {
    directory: directory && resolve(directory),
    // A URL given here already says how to reach the server from this machine.
    configdb: givenUrl ? endpointOf(givenUrl, connector) : configdbOfFiles(),
    userDatabase({ url, login, password }, schema) {
      const parsed = parseJdbcUrl(url);
      if (!parsed) {
        throw new RefusalError(
          'unsupported-database-url',
          `The database of the schema ${schema} has a URL that is not of the form jdbc:mysql://host:port. Correct it in the configdb's db_pool.`,
        );
      }
      return endpointOf(overridden({ ...parsed, user: login, password, database: schema }), connector);
    },
    filestoreAddress: (uri, storeName) => resolveFilestore(uri, storeName, properties, paths),
    trustsFilestores: options.trustFilestore ?? false,
    property: (key) => properties.get(key),
    cascadeFiles() {
      cascadeFiles ??= readCascadeFiles(files);
      return cascadeFiles;
    },
    timeZone: () => files && timeZoneOf(connector),
  };
}

function configdbFileOf(directory: string | undefined, files: ConfigDirectory | undefined) {
  const file = files?.file(CONFIGDB_FILE);
  if (file) return file;
  const cause =
    directory === undefined ? `${DEFAULT_OX_CONFIG} does not exist` : `${directory} holds no ${CONFIGDB_FILE}`;
  throw new UsageError(
    'no-installation',
    `No OX installation was found: ${cause}. Name its configuration directory with --ox-config DIR, ` +
      'or its database with --configdb mysql://user:password@host/configdb.',
  );
}
