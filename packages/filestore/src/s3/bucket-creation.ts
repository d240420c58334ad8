import {
  type BucketLocationConstraint,
  CreateBucketCommand,
  HeadBucketCommand,
  PutBucketPolicyCommand,
} from '@aws-sdk/client-s3';
import type { S3Settings } from '../filestore.js';
import type { Bucket } from './client.js';
import { nameOf, unlessNotFound } from './s3-errors.js';

/** The one region that must not be named when a bucket is created. */
const DEFAULT_REGION = 'us-east-1';
const ENCRYPTION_HEADER = 's3:x-amz-server-side-encryption';

export async function bucketExists({ client, name }: Bucket, signal?: AbortSignal): Promise<boolean> {
  return (
    (await unlessNotFound(client.send(new HeadBucketCommand({ Bucket: name }), { abortSignal: signal }))) !== undefined
  );
}

/** Creates a missing bucket as OX would: with sse-s3, under a policy that denies unencrypted uploads. */
export async function ensureBucket(
  bucket: Bucket,
  { serverSideEncryption }: S3Settings,
  signal?: AbortSignal,
): Promise<void> {
  if (await bucketExists(bucket, signal)) return;
  const { client, name } = bucket;
  const region = await client.config.region();
  const place = region === DEFAULT_REGION ? undefined : { LocationConstraint: region as BucketLocationConstraint };
  try {
    await client.send(new CreateBucketCommand({ Bucket: name, CreateBucketConfiguration: place }));
  } catch (error) {
    if (nameOf(error) !== 'BucketAlreadyOwnedByYou') throw error;
  }
  if (!serverSideEncryption) return;
  const Statement = [
    { StringNotEquals: { [ENCRYPTION_HEADER]: 'AES256' } },
    { Null: { [ENCRYPTION_HEADER]: 'true' } },
  ].map((Condition) => ({
    Effect: 'Deny',
    Principal: '*',
    Action: 's3:PutObject',
    Resource: `arn:aws:s3:::${name}/*`,
    Condition,
  }));
  await client.send(
    new PutBucketPolicyCommand({ Bucket: name, Policy: JSON.stringify({ Version: '2012-10-17', Statement }) }),
  );
}
