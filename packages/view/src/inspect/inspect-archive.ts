import type { Archive } from '#archive';
import { ArchiveError } from '#errors';
import type { ArchiveInputOptions, CaseOptions, InspectResult } from '#move';
import { deliverCases } from '#move/report';
import { ProblemList, summarize, withArchive } from '#move/validate';
import { folderList } from './folder-list.js';

/** Reads the manifest, the report, the account and the folders, and, unless cases are asked for, nothing that grows. */
export async function describeArchive(archive: Archive, options: CaseOptions = {}): Promise<InspectResult> {
  if (archive.entryProblems.length > 0) {
    const problems = new ProblemList();
    problems.addAll(archive.entryProblems);
    throw new ArchiveError('archive-damaged', `The archive is damaged: ${problems.summary}`, {
      problems: problems.listed,
    });
  }
  let personalFilestore = false;
  for await (const [account] of archive.rows('user', 'user')) personalFilestore ||= Number(account?.filestore_id) > 0;
  const summary = summarize(archive.manifest, await archive.report());
  await deliverCases(summary.report, archive.cases(), options, archive.manifest);
  return {
    ...summary,
    folders: await folderList(archive),
    personalFilestore,
  };
}

export function inspectArchive(options: ArchiveInputOptions & CaseOptions): Promise<InspectResult> {
  return withArchive(options, (archive) => describeArchive(archive, options));
}
