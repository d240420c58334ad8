import * as z from 'zod/mini';
import type { ReportItem } from '#archive';
import { messageOf, messageWithProblems, UsercopyError } from '#errors';
import type { CopyOptions } from '#move';
import { sealedJournalSchema } from '#move/cleanup';
import type { Wording } from '#move/copy';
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
  allowDisabledContext: flag,
  ahead: flag,
  quick: flag,
  filestore: z.optional(z.int()),
  dropColumns: names,
  dropTables: names,
  domains: names,
  linkExisting: flag,
  keepEveryone: flag,
  mergeGroups: flag,
  mergeResources: flag,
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
  into: text,
  /** Rows with the same value move together. */
  team: text,
  /** Why the row cannot be used as it is written. */
  fault: text,
});

/** `installation` is the context's identity, which tells it from a context with that ID elsewhere. */
const placeSchema = z.object({ installation: z.string(), contextId: z.int() });
const originSchema = z.extend(placeSchema, { userId: z.int(), contextName: z.string() });

/** A row that has passed the check. */
export const moveSchema = z.object({
  /** The same for every row that asks for this login, under these names, in this very target context. */
  key: z.string(),
  row: rowSchema,
  source: originSchema,
  target: placeSchema,
  choices: choicesSchema,
  /** The other rows of a team, each with the ID of its original. `row` and `source` are about the first. */
  mates: z.optional(z.array(z.object({ row: rowSchema, userId: z.int() }))),
});

/** For each member of a team: the login and the ID in the source, and the ID of the copy. */
const membersSchema = z.optional(z.array(z.object({ user: z.string(), sourceId: z.int(), userId: z.int() })));

/** What a user brings along, and what stays behind. */
const contentsSchema = z.object({
  rows: z.number(),
  files: z.number(),
  fileBytes: z.number(),
  /** What `quick` has left unread. */
  unreadBytes: z.optional(z.number()),
  report: z.array(z.custom<ReportItem>()),
  /** The user's lines of the to-do list. */
  todo: text,
  /** The commands of OX that the copy needs. */
  commands: names,
});

const verifiedSchema = z.optional(z.extend(contentsSchema, { at: z.string() }));

const presentAttemptSchema = z.object({
  source: originSchema,
  choices: choicesSchema,
  /** The copy, and the import that its marker must name. */
  userId: z.int(),
  importId: z.uuid(),
  members: membersSchema,
  /** Absent where the batch has found a copy that it did not make. */
  journal: z.optional(sealedJournalSchema),
  /** The original had changed by the time that the copy was verified. */
  sourceChanged: flag,
  verified: verifiedSchema,
});

/** An import that has begun. Only the target knows whether it was committed, and whether the copy is still there. */
export type Attempt = z.infer<typeof presentAttemptSchema>;

/** As version 0.1 wrote it. */
const releasedAttemptSchema = z.pipe(
  z.object({
    source: z.extend(z.omit(originSchema, { installation: true }), { fingerprint: z.string() }),
    choices: choicesSchema,
    journal: sealedJournalSchema,
    verified: verifiedSchema,
  }),
  z.transform(({ source: { fingerprint, ...source }, ...attempt }): Attempt => {
    const { importId, users } = attempt.journal;
    return { ...attempt, source: { ...source, installation: fingerprint }, userId: users[0].userId, importId };
  }),
);

export const attemptSchema = z.union([presentAttemptSchema, releasedAttemptSchema]);

export type Choices = z.infer<typeof choicesSchema>;
export type ListRow = z.infer<typeof rowSchema>;
export type Move = z.infer<typeof moveSchema>;
export type Contents = z.infer<typeof contentsSchema>;

/** Keeps the latest attempt of each move where it outlives the process. */
export interface Attempts {
  find(key: string): Promise<Attempt | undefined>;
  record(key: string, attempt: Attempt): Promise<void>;
}

export interface RowOutcome {
  /**
   * `skipped`: an earlier run has moved and verified the user. `pending`: this run ended first. `ready`: a dry run has
   * found no obstacle. `ahead`: the files wait in the target, and the user is not moved yet.
   */
  readonly status: 'moved' | 'skipped' | 'failed' | 'pending' | 'ready' | 'ahead';
  /** The copy, if there is one. A row that failed verification has one too. */
  readonly userId?: number | undefined;
  readonly members?: Attempt['members'];
  readonly verified?: Attempt['verified'];
  /** For a further row of a team, whose contents are all counted in the first. */
  readonly verifiedAt?: string | undefined;
  /** What a dry run foresees, or what has gone ahead. */
  readonly planned?: Contents;
  readonly seconds?: number;
  readonly code?: string;
  readonly message?: string;
}

/** A move, and the place of its row in the list. */
export interface Task {
  readonly index: number;
  readonly move: Move;
  readonly worthAThread: boolean;
}

/** Gets the tasks done, here or elsewhere. It returns or throws only when none of them is running any more. */
export type Mover = (
  tasks: AsyncIterable<Task>,
  done: (task: Task, outcome: RowOutcome) => Promise<void>,
) => Promise<void>;

/** A list has columns where `copy` has options. */
export const listWording: Wording = (advice) =>
  advice
    .replaceAll(' of --names', '')
    .replace(/--(login|email|display-name|into)\b/g, (_, name: string) => `the column ${name.replace('-', '_')}`);

export function failureOf(error: unknown): RowOutcome {
  if (!(error instanceof UsercopyError)) return { status: 'failed', code: 'unexpected', message: messageOf(error) };
  return { status: 'failed', code: error.code, message: listWording(messageWithProblems(error)) };
}

/** The rows of a move, each with the ID of its original. */
export function originalsOf({ row, source, mates = [] }: Move): { row: ListRow; userId: number }[] {
  return [{ row, userId: source.userId }, ...mates];
}

export function copyOptionsOf(move: Move, { sites: _, ...host }: Host): CopyOptions {
  const { row, source, target, choices, mates } = move;
  const common = { ...choices, ...host, fromContext: source.contextId, toContext: target.contextId };
  const namesIn = ({ login, email, displayName, into }: ListRow) => ({ login, email, displayName, into });
  if (!mates)
    return { ...common, user: source.userId, ...namesIn(row), filestore: row.into ? undefined : choices.filestore };
  const originals = originalsOf(move);
  const names = originals.map(({ row: own }) => ({ user: own.user, ...namesIn(own) }));
  return { ...common, user: originals.map(({ userId }) => userId), names };
}
