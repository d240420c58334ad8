import { RefusalError } from '#errors';
import { printable } from './damage.js';
import type { Base } from './schemas.js';

export function describeBase({ name, archiveId, createdAt }: Base): string {
  return `${name ? `${printable(name)}, ` : ''}the archive ${archiveId} of ${createdAt}`;
}

/** For a step that needs content which the archive leaves to its bases. */
export function contentAbsent(
  bases: readonly Base[],
  what = 'The archive lacks the content of some files',
): RefusalError {
  const names = bases.map(({ name }) => `--base ${name ? printable(name) : 'FILE'}`).join(' ');
  return new RefusalError(
    'content-absent',
    `${what}. It is in ${bases.map(describeBase).join(', and in ')}. Add ${names}.`,
  );
}
