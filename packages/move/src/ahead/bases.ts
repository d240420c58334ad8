import { type Archive, type ArchivedBlob, type Base, contentAbsent, type FindContent } from '#archive';
import { ArchiveError, type Problem, RefusalError } from '#errors';

/** An open archive that `--base` names. */
export interface OpenBase {
  readonly name: string;
  readonly archive: Archive;
}

/** Damage in a base must not be blamed on the archive that builds on it. */
function inBase(name: string, error: unknown): unknown {
  if (!(error instanceof ArchiveError)) return error;
  const problems = error.problems.map(({ code, message }) => ({ code, message: `In the base ${name}: ${message}` }));
  return new ArchiveError(error.code, `In the base ${name}: ${error.message}`, { cause: error, problems });
}

/** The archive as if it held the content that its bases have. What none of them has stays absent. */
export async function withContentOf(archive: Archive, bases: readonly OpenBase[]): Promise<Archive> {
  const finders: { readonly name: string; readonly find: FindContent }[] = [];
  for (const { name, archive: base } of bases) {
    if (base.manifest.redacted) {
      throw new RefusalError('redacted-base', `The base ${name} is redacted, so it has no content. Name the original.`);
    }
    finders.push({ name, find: await base.contentByHash().catch((error) => Promise.reject(inBase(name, error))) });
  }
  const supplied = (blob: ArchivedBlob): ArchivedBlob => {
    for (const { name, find } of blob.base ? finders : []) {
      const content = find(blob.sha256 ?? '', blob.size);
      if (!content) continue;
      const open = async function* () {
        try {
          yield* content.open();
        } catch (error) {
          throw inBase(name, error);
        }
      };
      return { ...blob, base: undefined, open };
    }
    return blob;
  };
  return {
    ...archive,
    async *blobs() {
      for await (const blob of archive.blobs()) yield supplied(blob);
    },
    async checkBlobs(onBytes) {
      const problems: Problem[] = [...(await archive.checkBlobs(onBytes))];
      if (problems.length > 0) return problems;
      try {
        for await (const blob of archive.blobs()) {
          const found = supplied(blob);
          if (found !== blob) for await (const chunk of found.open()) onBytes?.(chunk.length);
        }
      } catch (error) {
        if (!(error instanceof ArchiveError)) throw error;
        problems.push(...error.problems);
      }
      return problems;
    },
  };
}

/** Refuses an archive of which some content is absent, and names where that is. */
export async function requireContent(archive: Archive): Promise<void> {
  if (!archive.manifest.bases) return;
  const needed = new Set<Base>();
  for await (const { base } of archive.blobs()) if (base) needed.add(base);
  if (needed.size > 0) throw contentAbsent([...needed]);
}
