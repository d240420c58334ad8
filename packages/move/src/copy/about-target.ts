import { UsageError, UsercopyError } from '#errors';
import type { CopyOptions } from '../options.js';

const INSTALLATION_FLAG = /(?<![\w-])--(?=(?:ox-config|configdb|db-host|db-tls|filestore-path)\b)/g;

/** Where the target is an installation of its own, advice about it must name the `--to-` options. */
export async function aboutTarget<T>(
  { toInstallation }: Pick<CopyOptions, 'toInstallation'>,
  work: Promise<T>,
): Promise<T> {
  try {
    return await work;
  } catch (error) {
    if (!toInstallation || !(error instanceof UsercopyError)) throw error;
    const reworded = (message: string) => message.replace(INSTALLATION_FLAG, '--to-');
    const side = error instanceof UsageError ? 'For the target: ' : '';
    throw Object.assign(error, {
      message: side + reworded(error.message),
      problems: error.problems.map((problem) => ({ ...problem, message: reworded(problem.message) })),
    });
  }
}
