import { randomBytes } from 'node:crypto';
import { connect, type DatabaseServer } from '../../samples/builder/database-server.js';
import { Installation } from '../../samples/builder/installation.js';
import type { SchemaVersion } from '../../samples/builder/schema.js';
import { fillSource, fillTarget } from '../../samples/installation/sample.js';
import { onCleanup } from './cleanup.js';
import { leaseSchemas } from './schema-pool.js';
import { tempDirectory } from './temp-directory.js';
import { testServer } from './test-server.js';

const PROCESS_PREFIX = `usercopy_${randomBytes(4).toString('hex')}`;

export interface InstallationChoices {
  /** Default: 8.19. */
  readonly version?: SchemaVersion;
  /** Default: the server of this vitest run. */
  readonly server?: DatabaseServer & { readonly prefix?: string };
  /** Gets the configuration and the filestore. Default: a temporary directory. */
  readonly directory?: string;
}

/** An installation without contexts, released at cleanup. */
export async function emptyInstallation(choices: InstallationChoices = {}): Promise<Installation> {
  const { version = '8.19', directory = tempDirectory(), server = await testServer() } = choices;
  const connection = await connect(server);
  // A test may have stopped the server or killed the connection.
  onCleanup(() => connection.end().catch(() => connection.destroy()));
  const names = await leaseSchemas(connection, server.prefix ?? PROCESS_PREFIX, version);
  return Installation.create({ ...names, server, connection, version, directory });
}

/** The installation with Anna in SOURCE_CONTEXT. */
export async function sampleSource(choices?: InstallationChoices): Promise<Installation> {
  const installation = await emptyInstallation(choices);
  await fillSource(installation);
  return installation;
}

/** The installation with TARGET_CONTEXT, where the source's IDs mean other people. */
export async function sampleTarget(choices?: InstallationChoices): Promise<Installation> {
  const installation = await emptyInstallation(choices);
  await fillTarget(installation);
  return installation;
}
