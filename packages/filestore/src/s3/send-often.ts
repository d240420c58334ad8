import type {
  $Command,
  S3Client,
  S3ClientResolvedConfig,
  ServiceInputTypes,
  ServiceOutputTypes,
} from '@aws-sdk/client-s3';

type Command<Input extends ServiceInputTypes, Output extends ServiceOutputTypes> = $Command<
  Input,
  Output,
  S3ClientResolvedConfig,
  ServiceInputTypes,
  ServiceOutputTypes
>;

/** By client, signal and sort of command. Null where the SDK has not given a chain. */
const chains = new WeakMap<S3Client, WeakMap<object, Map<unknown, unknown>>>();

function chainFor<Input extends ServiceInputTypes, Output extends ServiceOutputTypes>(
  client: S3Client,
  command: Command<Input, Output>,
  abortSignal: AbortSignal | undefined,
) {
  try {
    const chain = command.resolveMiddleware(client.middlewareStack, client.config, { abortSignal });
    return typeof chain === 'function' ? chain : null;
  } catch {
    return null;
  }
}

/**
 * `client.send`, for requests that come one per file. The SDK builds its chain of middleware anew for each, and its own
 * `cacheMiddleware` does not apply to a request that has a signal. This keeps a chain per signal and sort of command.
 * With an SDK that builds its chains in another way, it is `client.send`.
 */
export async function sendOften<Input extends ServiceInputTypes, Output extends ServiceOutputTypes>(
  client: S3Client,
  command: Command<Input, Output>,
  abortSignal: AbortSignal | undefined,
): Promise<Output> {
  const bySignal = chains.get(client) ?? new WeakMap<object, Map<unknown, unknown>>();
  const known = bySignal.get(abortSignal ?? client) ?? new Map<unknown, unknown>();
  chains.set(client, bySignal.set(abortSignal ?? client, known));
  if (!known.has(command.constructor)) known.set(command.constructor, chainFor(client, command, abortSignal));
  const chain = known.get(command.constructor) as ReturnType<typeof chainFor<Input, Output>>;
  const output = chain && (await chain(command))?.output;
  if (output) return output;
  // Reading or writing a whole object twice does no harm.
  known.set(command.constructor, null);
  return client.send(command, { abortSignal });
}
