import * as z from 'zod/mini';
import type { ReportItem } from '#archive';
import { messageOf, messageWithProblems, UsercopyError } from '#errors';
import type { CopyOptions } from '#move';
import { sealedJournalSchema } from '#move/cleanup';
import type { Host } from './host.js';

const text = z.optional(z.string());
const flag = z.optional(z.boolean());
const names = z.optional(z.readonly(z.array(z.string())));

/** What applies to every row. Parsing drops all else, so no path and no credential gets into a job or out of one. */
export const choicesSchema = z.object({
  include: names,
  exclude: names,
  skipMissingFiles: flag,
  allowForeignFilestore: flag,
  allowUnifiedQuota: flag,
  filestore: z.optional(z.int()),
  dropColumns: names,
  dropTables: names,
  limits: z.optional(z.record(z.string(), z.optional(z.number()))),
});

const rowSchema = z.object({
  /** In the list, counted from 1. */
  line: z.int(),
  user: z.string(),
  fromContext: z.string(),
  toContext: z.string(),
  login: text,
  email: text,
  displayName: text,
  /** Why the row cannot be used as it is written. */
  fault: text,
});

const placeSchema = z.object({ fingerprint: z.string(), contextId: z.int() });
const originSchema = z.extend(placeSchema, { userId: z.int(), contextName: z.string() });

/** A row that has passed the check. */
export const moveSchema = z.object({
  /** The same for every row that asks for this login, under these names, in this very target context. */
  key: z.string(),
  row: rowSchema,
  source: originSchema,
  target: placeSchema,
  choices: choicesSchema,
});

/** An import that has begun. Only the target knows whether it was committed. */
export const attemptSchema = z.object({
  source: originSchema,
  choices: choicesSchema,
  journal: sealedJournalSchema,
  verified: z.optional(
    z.object({
      at: z.string(),
      rows: z.number(),
      files: z.number(),
      fileBytes: z.number(),
      report: z.array(z.custom<ReportItem>()),
    }),
  ),
});

export type Choices = z.infer<typeof choicesSchema>;
export type ListRow = z.infer<typeof rowSchema>;
export type Move = z.infer<typeof moveSchema>;
export type Attempt = z.infer<typeof attemptSchema>;

/** Keeps the latest attempt of each move where it outlives the process. */
export interface Attempts {
  find(key: string): Promise<Attempt | undefined>;
  record(key: string, attempt: Attempt): Promise<void>;
}

export interface RowOutcome {
  /** `skipped`: an earlier run has moved and verified the user. `pending`: this run ended first. */
  readonly status: 'moved' | 'skipped' | 'failed' | 'pending';
  /** The copy, if there is one. A row that failed verification has one too. */
  readonly userId?: number | undefined;
  readonly verified?: Attempt['verified'];
  readonly seconds?: number;
  readonly code?: string;
  readonly message?: string;
}

export function failureOf(error: unknown): RowOutcome {
  if (!(error instanceof UsercopyError)) return { status: 'failed', code: 'unexpected', message: messageOf(error) };
  const message = messageWithProblems(error)
    // A list has columns where `copy` has options.
    .replace(/--(login|email|display-name)\b/g, (_, name: string) => `the column ${name.replace('-', '_')}`);
  return { status: 'failed', code: error.code, message };
}

export function copyOptionsOf({ row, source, target, choices }: Move, { sites: _, ...host }: Host): CopyOptions {
  const { login, email, displayName } = row;
  const places = { fromContext: source.contextId, user: source.userId, toContext: target.contextId };
  return { ...choices, ...host, ...places, login, email, displayName };
}
