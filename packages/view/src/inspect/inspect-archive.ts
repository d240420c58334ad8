import type { Archive } from '#archive';
import { ArchiveError } from '#errors';
import type { ArchiveInputOptions, InspectResult } from '#move';
import { ProblemList, summarize, withArchive } from '#move/validate';
import { folderList } from './folder-list.js';

/** Reads the manifest, the report, the account and the folders, and nothing that grows with the user's items. */
export async function describeArchive(archive: Archive): Promise<InspectResult> {
  if (archive.entryProblems.length > 0) {
    const problems = new ProblemList();
    problems.addAll(archive.entryProblems);
    throw new ArchiveError('archive-damaged', `The archive is damaged: ${problems.summary}`, {
      problems: problems.listed,
    });
  }
  let personalFilestore = false;
  for await (const [account] of archive.rows('user', 'user')) personalFilestore ||= Number(account?.filestore_id) > 0;
  return {
    ...summarize(archive.manifest, await archive.report()),
    folders: await folderList(archive),
    personalFilestore,
  };
}

export function inspectArchive(options: ArchiveInputOptions): Promise<InspectResult> {
  return withArchive(options, describeArchive);
}
