import { join } from 'node:path';
import { connect, type DatabaseServer } from './builder/database-server.js';
import { Installation } from './builder/installation.js';
import { createSchemas, type SchemaVersion } from './builder/schema.js';
import { fillSource, fillTarget } from './installation/sample.js';

export interface Demo {
  readonly source: Installation;
  readonly target: Installation;
}

/** Creates the installations that the manual's examples name, in `source` and `target` below the directory. */
export async function createDemo(server: DatabaseServer, directory: string): Promise<Demo> {
  const create = async (name: string, version: SchemaVersion) => {
    const connection = await connect(server);
    const names = { schema: `${name}_users`, configdb: `${name}_configdb` };
    await createSchemas(connection, version, names);
    return Installation.create({ ...names, server, connection, version, directory: join(directory, name) });
  };
  const source = await create('source', '7.10.6');
  const target = await create('target', '8.19');
  await fillSource(source);
  // The source has the target context too, for the examples that stay within one installation.
  await fillTarget(source);
  await fillTarget(target);
  return { source, target };
}
