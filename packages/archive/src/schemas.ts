import * as z from 'zod';
import { BLOB_ENTRY, IDENTIFIER } from './entry-names.js';

export const FORMAT = 'usercopy';
export const FORMAT_VERSION = 1;

const count = z.int().nonnegative();
const id = z.int().positive();
const sha256 = z.string().regex(/^[0-9a-f]{64}$/);
const identifier = z.string().regex(IDENTIFIER);

export const manifestSchema = z.object({
  format: z.literal(FORMAT),
  formatVersion: z.literal(FORMAT_VERSION),
  archiveId: z.uuid(),
  createdAt: z.iso.datetime(),
  toolVersion: z.string(),
  redacted: z.boolean(),
  source: z.object({
    installation: z.string().describe('An opaque fingerprint of the database server and schema.'),
    schemaVersion: z.string(),
    contextId: id,
    contextName: z.string(),
    userId: id,
    login: z.string(),
    email: z.string(),
    displayName: z.string(),
  }),
  kinds: z.record(
    identifier,
    z.object({
      version: id,
      files: z.object({ count, bytes: count }),
      tables: z.record(identifier, z.object({ columns: z.record(z.string(), z.string()), rows: count })),
    }),
  ),
  entries: z.record(z.string(), z.object({ size: count, sha256 })),
});

const reportItemSchema = z.object({
  code: z.string().regex(/^[a-z0-9-]+$/),
  outcome: z.enum(['converted', 'left-behind', 'note']),
  subject: z.string().describe('The kind, table or `table.column` that the item is about.'),
  message: z.string(),
  count,
  examples: z.array(z.string()),
  flag: z.string().optional().describe('The option of `export` that would carry it.'),
});

export const reportSchema = z.object({ items: z.array(reportItemSchema) });

export const blobLineSchema = z.object({
  size: count,
  sha256,
  entry: z.string().regex(BLOB_ENTRY).describe('The entry that holds the content.'),
  offset: count.describe('Where the content starts in the unpacked entry.'),
});

export const redactedBlobLineSchema = z.strictObject({ size: count });

export const rowSchema = z.record(z.string(), z.union([z.string(), z.number(), z.null()]));

export type BlobLine = z.infer<typeof blobLineSchema>;
export type Manifest = z.infer<typeof manifestSchema>;
export type EntryDigest = Manifest['entries'][string];
export type ReportItem = z.infer<typeof reportItemSchema>;

/** The part of the manifest that the writer cannot know. */
export interface ManifestHead extends Pick<Manifest, 'toolVersion' | 'redacted' | 'source'> {
  readonly kinds: Readonly<Record<string, Omit<Manifest['kinds'][string], 'tables'>>>;
}
