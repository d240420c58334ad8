import { rmSync } from 'node:fs';
import { addManyContacts, addManyEvents, addManyFiles, type PutFile } from '../support/bulk-data.js';
import { type Context, type DatabaseServer, emptyInstallation, tempPath, type User } from '../support/index.js';
import { type Sample, usercopy } from './measure.js';

export interface Cast {
  readonly context: Context;
  readonly user: User;
  readonly colleague: User;
}

export type Fill = (cast: Cast, scale: number) => Promise<void>;

export const USERS = {
  large: ({ context, user }, scale) => addManyFiles(context, user, 100 * scale, 10 * 2 ** 20),
  small: ({ context, user }, scale) => addManyFiles(context, user, 70_000 * scale, 4000),
  async rows({ context, user, colleague }, scale) {
    await addManyContacts(context, user, 100_000 * scale);
    await addManyEvents(context, user, colleague, 100_000 * scale);
  },
} satisfies Record<string, Fill>;

/** A new installation with one context. */
export async function castIn(server: DatabaseServer, id: number, login: string): Promise<Cast> {
  const context = await (await emptyInstallation({ server })).addContext({ id });
  return {
    context,
    user: await context.addUser({ login }),
    colleague: await context.addUser({ login: `${login}-colleague` }),
  };
}

/** Its tables are not empty, since MariaDB has a short cut for loading empty ones that no real target offers. */
export async function newTarget(server: DatabaseServer, put?: PutFile): Promise<Context> {
  const { context, user, colleague } = await castIn(server, 2, 'resident');
  await addManyEvents(context, user, colleague, 1);
  await addManyFiles(context, user, 1, 1, put);
  return context;
}

/** Exports the user again and again to the same path, which is free each time. */
export function exporter({ context, user }: Cast): { archive: string; run(): Promise<Sample> } {
  const archive = tempPath('user.zip');
  return {
    archive,
    run() {
      rmSync(archive, { force: true });
      return usercopy(
        'export',
        '--ox-config',
        context.installation.oxConfig,
        '--context',
        context.id,
        '--user',
        user.login,
        '-o',
        archive,
      );
    },
  };
}

export function importInto({ installation, id }: Context, archive: string): Promise<Sample> {
  return usercopy('import', archive, '--ox-config', installation.oxConfig, '--context', id);
}
