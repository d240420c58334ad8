import * as z from 'zod';
import { BLOB_ENTRY, IDENTIFIER } from './entry-names.js';

export const FORMAT = 'usercopy';
export const FORMAT_VERSION = 2;

const count = z.int().nonnegative();
const id = z.int().positive();
const sha256 = z.string().regex(/^[0-9a-f]{64}$/);
const identifier = z.string().regex(IDENTIFIER);

const memberSchema = z.object({ userId: id, login: z.string(), email: z.string(), displayName: z.string() });

const baseSchema = z.object({
  archiveId: z.uuid(),
  createdAt: z.iso.datetime(),
  name: z.string().optional().describe('The name that its file had.'),
});

export const manifestSchema = z.object({
  format: z.literal(FORMAT),
  formatVersion: z.literal([1, FORMAT_VERSION]),
  archiveId: z.uuid(),
  createdAt: z.iso.datetime(),
  toolVersion: z.string(),
  redacted: z.boolean(),
  source: z.object({
    installation: z.string().describe('An opaque fingerprint of the context, good only for comparing.'),
    schemaVersion: z.string(),
    contextId: id,
    contextName: z.string(),
    timeZone: z.string().optional().describe('In which OX wrote `datetime` values: an IANA name, or such as `+01:00`.'),
    ...memberSchema.shape,
  }),
  otherMembers: z.array(memberSchema).optional().describe('The members of a team, beside the one that `source` names.'),
  publicFolders: z.array(id).optional().describe('The top folders of the public trees that were chosen.'),
  bases: z
    .array(baseSchema.extend({ files: z.object({ count, bytes: count }) }))
    .optional()
    .describe('The earlier archives that have the content which this one lacks, and how much of it each has.'),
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

const code = z.string().regex(/^[a-z0-9-]+$/);
const impact = z.enum(['lost', 'redo', 'harmless']);

const reportItemSchema = z.object({
  code,
  outcome: z.enum(['converted', 'left-behind', 'note']),
  impact: impact.optional().describe('`lost`: data that the copy lacks. `redo`: someone must act.'),
  subject: z.string().describe('The kind, table or `table.column` that the item is about.'),
  message: z.string(),
  action: z.string().optional().describe('What to do about it.'),
  count,
  examples: z.array(z.string()),
  flag: z.string().optional().describe('The option of `export` that would carry it.'),
});

export const reportSchema = z.object({ items: z.array(reportItemSchema) });

const caseObjectSchema = z.object({
  noun: z.string().optional().describe('Such as `event` or `folder`.'),
  id: z.union([z.number(), z.string()]).optional().describe('In the source. Parts of a key are joined with `/`.'),
  name: z.string().optional(),
  folder: z.number().optional().describe('The ID of its folder.'),
  path: z.array(z.string()).optional().describe('The names of the folders above it, from the top down, and its own.'),
  date: z.string().optional().describe('When it takes place, in ISO 8601.'),
});

const partySchema = z.object({
  noun: z.string().describe('Such as `user`, `guest`, `group` or `resource`.'),
  id: z.number().optional(),
  name: z.string().optional(),
  address: z.string().optional(),
});

export const caseLineSchema = z.object({
  code,
  subject: z.string().describe('With `code`, it names the item of report.json that counts this case.'),
  member: id.optional().describe('The `userId` of the member whom it concerns. Default: that of `source`.'),
  object: caseObjectSchema.optional(),
  party: partySchema.optional().describe('Who else is involved.'),
  rights: z.array(z.string()).optional().describe('What a share or a delegation allowed.'),
  detail: z.string().optional(),
  table: z.string().optional().describe('The case stands for `count` rows of this table.'),
  count: count.optional().describe('How many the case stands for. Default: 1.'),
});

const origin = z
  .string()
  .regex(/^[0-9a-f]{32}$/)
  .describe('The same in two exports as long as the file has the same place, size and recorded MD5 in the source.');

export const blobLineSchema = z.object({
  size: count,
  sha256,
  origin: origin.optional(),
  entry: z.string().regex(BLOB_ENTRY).describe('The entry that holds the content.'),
  offset: count.describe('Where the content starts in the unpacked entry.'),
});

export const absentBlobLineSchema = z.object({
  size: count,
  sha256,
  origin,
  base: count.describe("The archive that has the content, by its place in the manifest's `bases`, from 0."),
});

export const redactedBlobLineSchema = z.strictObject({ size: count });

export const rowSchema = z.record(z.string(), z.union([z.string(), z.number(), z.null()]));

export type BlobLine = z.infer<typeof blobLineSchema>;
export type Base = z.infer<typeof baseSchema>;
export type Manifest = z.infer<typeof manifestSchema>;
export type EntryDigest = Manifest['entries'][string];
export type ReportItem = z.infer<typeof reportItemSchema>;
export type Impact = z.infer<typeof impact>;
/** One case of a finding. */
export type ReportCase = z.infer<typeof caseLineSchema>;
export type Case = Omit<ReportCase, 'code' | 'subject'>;
export type CaseObject = z.infer<typeof caseObjectSchema>;
export type Party = z.infer<typeof partySchema>;

/** The part of the manifest that the writer cannot know. */
export interface ManifestHead
  extends Pick<Manifest, 'toolVersion' | 'redacted' | 'source' | 'otherMembers' | 'publicFolders'> {
  readonly kinds: Readonly<Record<string, Omit<Manifest['kinds'][string], 'tables'>>>;
}

export type Member = z.infer<typeof memberSchema>;

/** Who is in an archive. One user is a team of one. */
export function membersOf({ source, otherMembers = [] }: Pick<Manifest, 'source' | 'otherMembers'>): Member[] {
  const { userId, login, email, displayName } = source;
  return [{ userId, login, email, displayName }, ...otherMembers];
}

/** Not all of such an archive is one user's own: it holds a team, or public folders. */
export function isJoined({ otherMembers, publicFolders }: Pick<Manifest, 'otherMembers' | 'publicFolders'>): boolean {
  return Boolean(otherMembers?.length || publicFolders?.length);
}
