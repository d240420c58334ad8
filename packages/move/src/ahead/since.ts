import { realpath } from 'node:fs/promises';
import { basename } from 'node:path';
import { type Archive, type Base, DigestIndex, membersOf } from '#archive';
import { RefusalError, UsageError } from '#errors';
import { recognise } from '../coordination/identity.js';
import type { Omission } from '../export/omission.js';
import { withArchive } from '../io/archive-location.js';
import type { ArchiveOutputOptions, StepOptions } from '../options.js';
import type { SinceOptions } from './options.js';

/** A SHA-256 takes the room of this many numbers in a record, after the number of its base. */
const HASH_WIDTH = 8;

async function omissionOf(earlier: Archive, name: string): Promise<Omission> {
  const { archiveId, createdAt, source, redacted, bases: inherited = [] } = earlier.manifest;
  if (redacted) {
    throw new RefusalError(
      'redacted-archive',
      'The archive is redacted, so it has no content for --since to build on.',
    );
  }
  const bases: Base[] = [...inherited, { archiveId, createdAt, name: basename(name) }];
  const known = new DigestIndex(1 + HASH_WIDTH);
  const words = new Uint32Array(HASH_WIDTH);
  const bytes = Buffer.from(words.buffer);
  for await (const { origin, sha256 = '', base } of earlier.blobs()) {
    bytes.write(sha256, 'hex');
    if (origin) known.add(origin, [base ? bases.indexOf(base) : inherited.length, ...words]);
  }
  return {
    async admit(team, context) {
      const who = team.source;
      const before = new Set(membersOf(earlier.manifest).map(({ userId }) => userId));
      const isSame = who.contextId === source.contextId && membersOf(team).some(({ userId }) => before.has(userId));
      if (isSame && (await recognise(context, source.installation)) !== 'other') return;
      throw new RefusalError(
        'other-user',
        `${name} is an archive of "${source.login}" in context ${source.contextId}${isSame ? ' of another installation' : ''}. ` +
          `Give --since an earlier archive of "${who.login}" in this context.`,
      );
    },
    of(_file, origin) {
      const record = known.find(origin);
      if (!record) return undefined;
      words.set(record.subarray(1));
      return { sha256: bytes.toString('hex'), base: bases[record[0] as number] as Base };
    },
  };
}

/** Leaves out what the archive `since` has, or what it has itself left to an earlier one. Only its index is read. */
export async function omissionSince(options: SinceOptions & StepOptions): Promise<Omission | undefined> {
  const { since, identities, passphrase, limits, signal } = options;
  if (since === undefined) return undefined;
  return withArchive({ archive: since, identities, passphrase, limits, signal }, (earlier) =>
    omissionOf(earlier, since),
  );
}

/** With --force, the new archive would take the place of the only one that has the content which it leaves out. */
export async function refuseToReplaceBase({ since, output }: SinceOptions & ArchiveOutputOptions): Promise<void> {
  if (since === undefined || typeof output !== 'string') return;
  const [earlier, next] = await Promise.all([since, output].map((path) => realpath(path).catch(() => path)));
  if (earlier !== next) return;
  throw new UsageError('output-is-base', `${output} has the content that --since leaves out. Write to another file.`);
}
