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

type Handlers = Map<unknown, unknown>;

const resolved = new WeakMap<S3Client, WeakMap<object, Handlers>>();

/**
 * `client.send`, for requests that come one per file. The SDK builds its chain of middleware anew for each, and its own
 * `cacheMiddleware` does not apply to a request that has a signal. This keeps a chain per signal and sort of command.
 */
export async function sendOften<Input extends ServiceInputTypes, Output extends ServiceOutputTypes>(
  client: S3Client,
  command: Command<Input, Output>,
  abortSignal: AbortSignal | undefined,
): Promise<Output> {
  const bySignal = resolved.get(client) ?? new WeakMap<object, Handlers>();
  const handlers = bySignal.get(abortSignal ?? client) ?? new Map();
  resolved.set(client, bySignal.set(abortSignal ?? client, handlers));
  const resolve = () => command.resolveMiddleware(client.middlewareStack, client.config, { abortSignal });
  const handler: ReturnType<typeof resolve> = handlers.get(command.constructor) ?? resolve();
  handlers.set(command.constructor, handler);
  return (await handler(command)).output;
}
