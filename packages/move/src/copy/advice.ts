// The steps give their advice in the options of `export` and `import`. A command that has other options rewords it.

import type { ReportItem } from '#archive';
import { UsageError, UsercopyError } from '#errors';
import type { CopyOptions } from '../options.js';
import type { CopyResult, VerifyResult } from '../results.js';

export type Wording = (advice: string) => string;

type Installations = Pick<CopyOptions, 'toInstallation'>;

const INSTALLATION_OPTION = /(?<![\w-])--(?=(?:ox-config|configdb|db-host|db-tls|filestore-path)\b)/g;

export function rewordError(error: unknown, wording: Wording): unknown {
  if (!(error instanceof UsercopyError)) return error;
  const problems = error.problems.map((problem) => ({ ...problem, message: wording(problem.message) }));
  return Object.assign(error, { message: wording(error.message), problems });
}

export function rewordItems(items: readonly ReportItem[], wording: Wording): ReportItem[] {
  return items.map(({ action: given = '', ...item }) => {
    const action = wording(given);
    return { ...item, message: wording(item.message), ...(action !== '' && { action }) };
  });
}

function rewordVerification(result: VerifyResult, wording: Wording): VerifyResult {
  const differences = result.differences.map((each) => ({ ...each, message: wording(each.message) }));
  return { ...result, differences, accepted: rewordItems(result.accepted, wording) };
}

/** Rewords all that a copy has to say. */
export function rewordResult<Result extends Pick<CopyResult, 'report' | 'changes' | 'verification'>>(
  result: Result,
  wording: Wording,
): Result {
  const { report, changes, verification } = result;
  return {
    ...result,
    report: rewordItems(report, wording),
    changes: rewordItems(changes, wording),
    ...(verification && { verification: rewordVerification(verification, wording) }),
  };
}

/** What the export of a copy says. A copy hands the source's configuration to its import by itself. */
export const sourceWording: Wording = (advice) =>
  advice
    .replace(/ with --redact\b/g, ' with "usercopy export --redact"')
    .replace(/^Give the import .* --source-ox-config\.$/, '');

/**
 * What the import and the verification of a copy say. Its `--ox-config` names the source, and a target that is another
 * installation has the `--to-` options.
 */
export function targetWording({ toInstallation }: Installations): Wording {
  const ofOneInstallation = (advice: string) =>
    advice.replace(/both (?:configuration )?directories(: .*)--source-ox-config and /, 'the configuration directory$1');
  return (advice) =>
    (toInstallation ? advice.replace(INSTALLATION_OPTION, '--to-') : ofOneInstallation(advice))
      .replace('import without --source-ox-config', 'import the archive')
      .replaceAll('--source-ox-config', '--ox-config');
}

/** Rewords the failure of work on the target. */
export async function aboutTarget<T>(options: Installations, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    if (options.toInstallation && error instanceof UsageError) error.message = `For the target: ${error.message}`;
    throw rewordError(error, targetWording(options));
  }
}
