import { hash } from 'node:crypto';
import * as z from 'zod/mini';

export const JOURNAL_FORMAT = 'usercopy-journal';
export const JOURNAL_VERSION = 2;

const number = z.int().check(z.nonnegative());

const runFields = {
  format: z.literal(JOURNAL_FORMAT),
  /** Names the claim, and is in the markers. */
  importId: z.uuid(),
  startedAt: z.string(),
  host: z.string(),
  /** 0 says that the process has given the work up, or is known to be over. */
  pid: number,
  /** The identity of the context. */
  installation: z.string(),
  contextId: number,
  /** With a file's number, the seed gives its location. */
  seed: z.string().check(z.regex(/^[0-9a-f]{32}$/)),
};

const userFields = {
  userId: number,
  login: z.string(),
  /** The filestore that `filestore2user` is to name. */
  personalFilestoreId: z.optional(number),
};

const storeFields = {
  uri: z.string(),
  name: z.string(),
  /** Where the store was from the importing host, overrides included. */
  resolved: z.string(),
  existed: z.boolean(),
  /** The numbers of its files, as ranges from first to last. */
  files: z.array(z.tuple([number, number])),
};

const userSchema = z.object({
  ...userFields,
  /** In a team, the member's ID in the archive. */
  sourceId: z.optional(number),
});

const journalSchema = z.object({
  ...runFields,
  version: z.literal(JOURNAL_VERSION),
  /** The import was made by version 0.1, so it has neither claim nor marker. */
  migratedFrom: z.optional(z.literal(1)),
  archiveId: z.optional(z.uuid()),
  /** Names the move, if its files go ahead or have gone ahead. The next run of that move settles the journal. */
  ahead: z.optional(z.string()),
  /** Set in the journal of an undo: the imports that it takes back. Its files go only if it has committed. */
  undoes: z.optional(z.array(z.uuid())),
  users: z.tuple([userSchema], userSchema),
  stores: z.array(
    z.object({
      ...storeFields,
      /** Further files, whose locations the seed does not give. */
      locations: z.optional(z.array(z.string())),
    }),
  ),
});

const version1Schema = z.object({
  ...runFields,
  ...userFields,
  version: z.literal(1),
  stores: z.array(z.object(storeFields)),
  checksum: z.string(),
});

/** The files that a command is about to write or remove outside its transaction, and whose they are. */
export type Journal = z.infer<typeof journalSchema>;
export type JournalStore = Journal['stores'][number];
export type SealedJournal = Journal & { checksum: string };

/** An administrator may correct these, and none of them decides which files are removed. */
const UNSEALED = new Set(['checksum', 'installation', 'resolved', 'host', 'pid', 'startedAt']);

function sealedFields(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const fields = Object.entries(value).filter(([key]) => !UNSEALED.has(key));
  return Object.fromEntries(fields.sort(([a], [b]) => (a < b ? -1 : 1)));
}

function checksumOf(journal: Journal): string {
  return hash('sha256', JSON.stringify(journal, sealedFields));
}

function version1ChecksumOf(journal: z.infer<typeof version1Schema>): string {
  const { importId, contextId, userId, personalFilestoreId, seed, stores } = journal;
  const places = stores.map(({ uri, name, existed, files }) => [uri, name, existed, files]);
  return hash('sha256', JSON.stringify([importId, contextId, userId, personalFilestoreId ?? null, seed, places]));
}

export function sealed(journal: Journal): SealedJournal {
  return { ...journal, checksum: checksumOf(journalSchema.parse(journal)) };
}

function migrated({ userId, login, personalFilestoreId, ...rest }: z.infer<typeof version1Schema>): SealedJournal {
  return sealed({
    ...rest,
    version: JOURNAL_VERSION,
    migratedFrom: 1,
    users: [{ userId, login, personalFilestoreId }],
  });
}

/** A journal of any version, whatever its checksum says. */
export const storedJournalSchema = z.union([z.extend(journalSchema, { checksum: z.string() }), version1Schema]);

/** Reads a journal that was kept outside the process, checks its checksum, and gives it in the present version. */
export const sealedJournalSchema = z.pipe(
  storedJournalSchema.check(
    z.refine(
      (journal) => journal.checksum === (journal.version === 1 ? version1ChecksumOf(journal) : checksumOf(journal)),
      'The journal does not match its checksum.',
    ),
  ),
  z.transform((journal): SealedJournal => (journal.version === 1 ? migrated(journal) : journal)),
);

/** Such as `The import of "anna" into context 42`. */
export function subjectOf({ users, contextId, undoes }: Journal): string {
  return `The ${undoes ? 'undo of the ' : ''}import of ${users.map(({ login }) => `"${login}"`).join(', ')} into context ${contextId}`;
}

/** Such as `user 17`. */
export function usersOf({ users }: Journal): string {
  return `${users.length === 1 ? 'user' : 'users'} ${users.map(({ userId }) => userId).join(', ')}`;
}
