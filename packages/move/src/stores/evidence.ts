import { dirname } from 'node:path';
import { codeOf, RefusalError } from '#errors';
import { type Context, type Sample, type Store, type Witness, witnessesIn } from '#ox';
import { openStore } from './open-store.js';

export type StoreName = Pick<Store, 'uri' | 'name'>;

/** What the files that rows name say about a filestore, as this host reaches it. */
export interface Evidence {
  readonly verdict: 'confirmed' | 'contradicted' | 'unknown';
  readonly message: string;
  /** How many files were looked for in vain. */
  readonly missing: number;
}

export const TRUST_ADVICE = 'If it is the right one, repeat the command with --trust-filestore.';

/** A site that has found a witness looks at that one alone from then on, which still shows a mount that has gone. */
const proven = new WeakMap<object, Map<string, Witness>>();

/** Undefined where we may not look. */
async function isPresent(
  context: Context,
  uri: string,
  { storeName, location }: Witness,
): Promise<boolean | undefined> {
  try {
    const filestore = await openStore(context, { uri, name: storeName });
    return (await filestore.sizes([location], context.connection.ended))[0] !== undefined;
  } catch (error) {
    const code = codeOf(error) ?? '';
    if (code === 'client-side-encryption') return true;
    if (code === 's3-bucket-missing') return false;
    if (['filestore-access-denied', 's3-access-denied', 'location-outside-filestore'].includes(code)) return undefined;
    throw error;
  }
}

/**
 * OX gives each file a directory of its own, and an import puts many into one. What an earlier import wrote proves
 * little, since that import may have met the same empty mount point.
 */
function wasImported({ location }: Witness, others: readonly Witness[]): boolean {
  const isSibling = (other: Witness) => other.location !== location && dirname(other.location) === dirname(location);
  return location.startsWith('hashed/') && others.some(isSibling);
}

/** Looks until it finds a file that OX wrote. */
async function examine(context: Context, uri: string, sample: Sample) {
  const missing = new Map<string, Witness>();
  let hasImported = false;
  let lacksOriginals = false;
  const seen: Witness[] = [];
  for await (const witnesses of sample) {
    seen.push(...witnesses);
    for (const witness of witnesses) {
      const imported = wasImported(witness, seen);
      if (missing.has(witness.location) || (imported && hasImported)) continue;
      const present = await isPresent(context, uri, witness);
      if (present === undefined) continue;
      if (!present) {
        missing.set(witness.location, witness);
        lacksOriginals ||= !imported;
      } else if (imported) hasImported = true;
      else return { found: witness, missing: [] };
    }
  }
  return { found: undefined, missing: lacksOriginals || !hasImported ? [...missing.values()] : [] };
}

/** Whether the store that this host reaches is the one that OX uses. The files of the users in `except` do not count. */
export async function storeEvidence(context: Context, store: StoreName, except?: readonly number[]): Promise<Evidence> {
  const { name } = await openStore(context, store);
  const known = proven.get(context.configdb) ?? new Map<string, Witness>();
  proven.set(context.configdb, known);
  const key = `${context.id} ${store.uri}`;
  const confirmed = ({ contextId }: Witness): Evidence => ({
    verdict: 'confirmed',
    message: `The filestore of ${name} holds files of context ${contextId}.`,
    missing: 0,
  });
  const earlier = known.get(key);
  if (earlier && (await isPresent(context, store.uri, earlier))) return confirmed(earlier);

  for (const sample of await witnessesIn(context, store.uri, except)) {
    const { found, missing } = await examine(context, store.uri, sample);
    if (found) {
      known.set(key, found);
      return confirmed(found);
    }
    const [example] = missing;
    if (!example) continue;
    const place = (await openStore(context, { uri: store.uri, name: example.storeName })).name;
    const advice = name.startsWith('s3://')
      ? "Check the bucket and the endpoint in OX's configuration."
      : 'Check that the share is mounted. If it is elsewhere on this host, name it with --filestore-path FROM=TO.';
    const message =
      `${name} does not seem to be in the filestore that OX uses: the files that the database names for context ` +
      `${example.contextId} are not there, such as ${place}/${example.location}. ${advice}`;
    return { verdict: 'contradicted', message, missing: missing.length };
  }
  return {
    verdict: 'unknown',
    message: `OX has no file yet that would prove ${name} to be the right place.`,
    missing: 0,
  };
}

export function unrecognised({ message }: Pick<Evidence, 'message'>): RefusalError {
  return new RefusalError('filestore-unrecognised', `${message} ${TRUST_ADVICE}`);
}

/** Refuses a store that the evidence speaks against, unless the administrator vouches for it. */
export async function requireOwnStore(context: Context, store: StoreName, except?: readonly number[]): Promise<void> {
  if (context.configuration.trustsFilestores) return;
  const evidence = await storeEvidence(context, store, except);
  if (evidence.verdict === 'contradicted') throw unrecognised(evidence);
}

/** A few lost files in a store that exists are no sign of a wrong place. */
const FEW_FILES = 2;

/** Before an export goes on without files: a store that lacks all of them is more likely not the right one. */
export async function requireFilesAreLost(context: Context, store: StoreName): Promise<void> {
  if (context.configuration.trustsFilestores) return;
  const evidence = await storeEvidence(context, store);
  if (evidence.verdict !== 'contradicted') return;
  if (evidence.missing > FEW_FILES || !(await (await openStore(context, store)).exists())) throw unrecognised(evidence);
}
