import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { RefusalError } from '#errors';
import type { Context, Site } from '#ox';
import { identityOf } from '../coordination/identity.js';
import { type StoreName, storeEvidence, TRUST_ADVICE, unrecognised } from './evidence.js';
import { openStore } from './open-store.js';

/** The directory around a local store, by device and inode, so that links and second mounts do not hide it. */
async function placeOf(configuration: Context['configuration'], { uri, name }: StoreName): Promise<string | undefined> {
  try {
    const address = configuration.filestoreAddress(uri, name);
    if (address.scheme !== 'file') return undefined;
    const { dev, ino } = await stat(dirname(address.directory), { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    // A filestore that cannot be reached from here shares nothing with one that can.
    return undefined;
  }
}

async function leadsTo(site: Site, place: string | undefined, name: string): Promise<boolean> {
  if (place === undefined) return false;
  const configuration = await site.configuration();
  const filestores = await (await (await site.configdb()).db()).selectFrom('filestore').select('uri').execute();
  for (const { uri } of filestores) if ((await placeOf(configuration, { uri, name })) === place) return true;
  return false;
}

/** What the other site has under this context's ID. Two sets of options can name one installation. */
async function namesakeIn(other: Site, context: Context): Promise<'same' | 'other' | 'none'> {
  const identity = await identityOf(context);
  const compare = async (namesake: Context) => ((await identityOf(namesake)) === identity ? 'same' : 'other');
  return other.withContext(context.id, compare, context.connection.ended).catch((error) => {
    if (error instanceof RefusalError) return 'none';
    throw error;
  });
}

/**
 * As `requireOwnStore`, for the target of a command that has a source too. Two hosts often use the same path, which
 * on the source's host leads to the source's files. So there the target's own files must prove the directory.
 */
export async function requireTargetStore(context: Context, store: StoreName, source: Site | undefined): Promise<void> {
  if (context.configuration.trustsFilestores) return;
  const evidence = await storeEvidence(context, store);
  const isOther = source !== undefined && (await source.configdb()) !== context.configdb;
  const isShared =
    isOther &&
    evidence.verdict !== 'confirmed' &&
    (await leadsTo(source, await placeOf(context.configuration, store), store.name)) &&
    (await namesakeIn(source, context)) !== 'same';
  if (isShared) {
    const directory = dirname((await openStore(context, store)).name);
    throw new RefusalError(
      'filestore-unrecognised',
      `On this host the filestores of source and target both lead to ${directory}, and no file of the target is there. ` +
        `Mount the target's filestore, and name it with --to-filestore-path FROM=TO. ${TRUST_ADVICE}`,
    );
  }
  if (evidence.verdict === 'contradicted') throw unrecognised(evidence);
}
