import { codeOf, FailureError, InterruptedError, messageOf, UsercopyError } from '#errors';
import { type CopyOptions, type CopyResult, interruptible } from '#move';
import type { Site } from '#ox';
import { type Credentials, isMaster } from '#ox/master-credentials';
import { callWording } from './advice.js';
import { OxException } from './ox-exception.js';
import { storageException } from './storage-exception.js';

/** OX's own tool copies most of these accounts, and its callers delete the original at once. */
const ALWAYS_CARRIED = ['external-accounts'];

/** The four parameters of OX's `copyUser`, as far as they have an effect. A client can leave out any of it. */
export interface OxCall {
  readonly user?: { readonly id?: number | undefined; readonly name?: string | undefined } | undefined;
  readonly src?: { readonly id?: number | undefined } | undefined;
  readonly dest?: { readonly id?: number | undefined } | undefined;
  readonly auth?: Credentials | undefined;
}

export interface CallOptions extends Pick<CopyOptions, 'stateDir' | 'include' | 'limits' | 'signal' | 'onProgress'> {
  readonly site: Site;
  /** Throws unless the caller may copy: `authenticate`, or something around it. */
  readonly authenticate: (auth: Credentials | undefined) => Promise<void>;
  /** Runs the work of an authenticated call. Default: at once. */
  readonly schedule?: <T>(work: () => Promise<T>) => Promise<T>;
}

export type CallResult = CopyResult & { readonly userId: number };

/** Throws OX's exception unless these are the master credentials. Its `cause` is for the administrator alone. */
export async function authenticate(auth: Credentials | undefined, oxConfig: string | undefined): Promise<void> {
  if (!auth) throw new OxException('InvalidCredentialsException', 'credential object is null');
  const failed = (cause?: unknown) =>
    new OxException('InvalidCredentialsException', 'Authentication failed', { cause });
  const accepted = await isMaster(auth, oxConfig).catch((cause: unknown) => Promise.reject(failed(cause)));
  if (!accepted) throw failed();
}

/** OX's checks in OX's order, then our copy. Every failure that usercopy can explain becomes an OxException. */
export async function runOxCall({ user, src, dest, auth }: OxCall, options: CallOptions): Promise<CallResult> {
  const { site, authenticate, schedule = (work) => work(), ...copyOptions } = options;
  if (!user) throw new OxException('InvalidDataException', 'The given source user object is null');
  await authenticate(auth);
  const fromContext = contextId(src, 'source');
  const toContext = contextId(dest, 'destination');

  return schedule(async () => {
    try {
      const copy = async () => {
        site.forgetConfiguration();
        const userId = await checkInstallation(user, fromContext, toContext, options);
        const { copyUser, rewordResult } = await import('#move/copy');
        const include = [...ALWAYS_CARRIED, ...(options.include ?? [])];
        const request = { ...copyOptions, include, installation: site.options, fromContext, toContext, user: userId };
        return rewordResult(await copyUser({ source: site, target: site }, request), callWording);
      };
      return verified(await interruptible(options.signal, copy));
    } catch (error) {
      throw asOxException(error);
    }
  });
}

function contextId(context: OxCall['src'], role: string): number {
  if (context?.id !== undefined) return context.id;
  throw new OxException('InvalidDataException', `Client sent invalid ${role} context data object`);
}

/** Returns the ID of the user to copy. */
async function checkInstallation(
  { id, name }: NonNullable<OxCall['user']>,
  fromContext: number,
  toContext: number,
  { site, signal }: CallOptions,
): Promise<number> {
  for (const contextId of [fromContext, toContext]) {
    const updating = await site
      .withContext(contextId, (context) => context.schemaUpdateRunning(), signal)
      .catch((error: unknown) => {
        if (codeOf(error) !== 'no-such-context') throw error;
        throw new OxException('NoSuchContextException', `The context ${contextId} does not exist!`);
      });
    if (updating) throw databaseUpdate(`The database of context ${contextId}`);
  }
  const find = (contextId: number, user: number | string) => {
    return site.withContext(contextId, (context) => context.findUser(user), signal);
  };
  const wanted = id || name;
  if (wanted === undefined) throw new OxException('InvalidDataException', 'One userobject has no userid or username');
  const found = await find(fromContext, wanted);
  if (!found) throw new OxException('NoSuchUserException', `No such user ${wanted} in context ${fromContext}`);
  if (name !== undefined && (await find(toContext, name))) {
    throw new OxException('UserExistsException', `User ${name} already exists in context ${toContext}`);
  }
  return found.id;
}

function databaseUpdate(subject: string, cause?: unknown): OxException {
  const message = `${subject} is locked or is now being updated, please try again later`;
  return new OxException('DatabaseUpdateException', message, { cause });
}

/** A caller deletes the original when the call succeeds, so a copy that differs must not look like success. */
export function verified(result: CopyResult): CallResult {
  const { userId, contextId, verification } = result;
  if (userId !== undefined && verification?.equal) return { ...result, userId };
  const problems = (verification?.differences ?? []).map(({ message }) => ({ code: 'difference', message }));
  const message = `The copy, user ${userId} in context ${contextId}, differs from the original. Keep the original, and take the copy back with "usercopy undo" before you try again.`;
  throw storageException(new FailureError('differences', message, { problems }));
}

function asOxException(error: unknown): unknown {
  if (error instanceof OxException || !(error instanceof UsercopyError)) return error;
  if (error instanceof InterruptedError) return new OxException('RemoteException', messageOf(error), { cause: error });
  // These three passed the checks, and changed before the copy came to them.
  if (error.code === 'no-such-context') return new OxException('NoSuchContextException', error.message);
  if (error.code === 'no-such-user') return new OxException('NoSuchUserException', error.message);
  if (error.code === 'schema-update-running') return databaseUpdate('The database', error);
  return storageException(error);
}
