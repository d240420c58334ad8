import { ListObjectsV2Command, type S3Client } from '@aws-sdk/client-s3';
import { statusOf } from './s3-errors.js';

/** How servers answer a request that is signed for another region than theirs. */
const REFUSALS = [301, 400, 403];
const REGION = /^[a-z0-9][a-z0-9_-]{0,62}$/i;

/** AWS names the region in a header, MinIO and Garage in the error's body, and some others only in its message. */
function regionNamedBy(error: unknown): string | undefined {
  const { $response, Region, message } = error as Error & {
    Region?: unknown;
    $response?: { headers?: Record<string, string> };
  };
  const named = [$response?.headers?.['x-amz-bucket-region'], Region, /expecting ['"](.+?)['"]/.exec(message)?.[1]];
  return named.find((region): region is string => typeof region === 'string' && REGION.test(region));
}

/** The region that a client signs for. Until the server has accepted one, a refusal makes it try another. */
export class Region {
  current: string;
  readonly #candidates: readonly string[];
  #isAccepted = false;

  constructor(first: string, second?: string) {
    this.current = first;
    this.#candidates = second ? [first, second] : [first];
  }

  follow(client: S3Client): void {
    client.middlewareStack.add(
      (next, { commandName }) =>
        async (request) => {
          for (const tried = new Set<string>(); ; ) {
            const used = this.current;
            tried.add(used);
            try {
              const answer = await next(request);
              this.#isAccepted ||= used === this.current;
              return answer;
            } catch (error) {
              if (!REFUSALS.includes(statusOf(error) ?? 0)) throw error;
              if (used === this.current && !this.#isAccepted) {
                const isWordless = commandName?.startsWith('Head') && statusOf(error) !== 403 && !regionNamedBy(error);
                if (isWordless) await this.#askInWords(client, request.input);
                else this.current = regionNamedBy(error) ?? this.#candidates.find((it) => !tried.has(it)) ?? used;
              }
              if (tried.has(this.current)) throw error;
            }
          }
        },
      { step: 'initialize', name: 'followRegion' },
    );
  }

  /** An answer to HEAD has no body. A listing meets the same refusal, and learns from its words or throws them. */
  async #askInWords(client: S3Client, input: object): Promise<void> {
    const { Bucket } = input as { Bucket?: string };
    await client.send(new ListObjectsV2Command({ Bucket, MaxKeys: 1 })).catch((error) => {
      if (statusOf(error) === 400) throw error;
    });
  }
}
