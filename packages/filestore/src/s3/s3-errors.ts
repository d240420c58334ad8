import { codeOf, FailureError, messageOf, RefusalError, UsercopyError } from '#errors';

export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

/** The S3 error code, such as `NoSuchKey`. An answer to HEAD has no body to hold one. */
export function nameOf(error: unknown): string | undefined {
  return error instanceof Error ? error.name : undefined;
}

/** Undefined where the server answers 404. */
export async function unlessNotFound<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (statusOf(error) === 404) return undefined;
    throw error;
  }
}

export function refuseEncrypted(metadata: Readonly<Record<string, string>> | undefined, url: string): void {
  if (metadata?.['x-amz-key'] === undefined && metadata?.['x-amz-key-v2'] === undefined) return;
  throw new RefusalError(
    'client-side-encryption',
    `${url} is encrypted on the client side (OX's "rsa" encryption), which usercopy cannot read. ` +
      "Move the files to a store without it first, with OX's movecontextfilestore or moveuserfilestore.",
  );
}

/**
 * `action` names the object, as in "read s3://bucket/key". The SDK's error is not kept as the cause, nor is the server's
 * text on a denial: they can hold the signed request and the access key.
 */
export function explainS3Error(error: unknown, action: string): UsercopyError {
  if (error instanceof UsercopyError) return error;
  const failure = (code: string, cause: string, advice: string) =>
    new FailureError(code, `Cannot ${action}: ${cause}. ${advice}`);
  const status = statusOf(error);
  const name = nameOf(error) ?? '';
  if (name === 'CredentialsProviderError') {
    return failure(
      's3-access-denied',
      'no AWS credentials were found',
      'Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.',
    );
  }
  if (name === 'TimeoutError' && !codeOf(error)) {
    return failure('s3-stalled', 'the S3 server stopped answering', 'Check the server and the network, and try again.');
  }
  if (status === undefined || status < 300) {
    return failure(
      's3-unreachable',
      messageOf(error) || (codeOf(error) ?? name),
      'Check the S3 endpoint and the network, and try again.',
    );
  }
  const answer = `the S3 server answered ${status}${/^(\d+|Unknown(Error)?|Error)$/.test(name) ? '' : ` ${name}`}`;
  if (name === 'NoSuchBucket')
    return failure('s3-bucket-missing', 'the bucket does not exist', 'Check its name and the endpoint.');
  if (name === 'QuotaExceeded' || status === 507) return failure('filestore-full', answer, 'Make room and try again.');
  if (status === 401 || status === 403) {
    return failure('s3-access-denied', answer, "Check the credentials, the bucket's policy and this machine's clock.");
  }
  if (name === 'AuthorizationHeaderMalformed' || status === 301) {
    return failure('s3-wrong-region', answer, "It expects another region. Set the store's `region` to that one.");
  }
  if (status === 412) return failure('s3-object-changed', 'it changed while it was being read', 'Try again.');
  return failure(
    's3-failed',
    answer,
    status >= 500 ? 'Try again when it has recovered.' : "Check the store's settings.",
  );
}
