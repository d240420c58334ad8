import { UsageError } from '#errors';
import type { BaseOptions, ExportOptions } from '#move';
import type { Input } from '../input.js';
import type { Option } from '../option.js';
import { readKeys } from './archive.js';

export const sinceOptions: readonly Option[] = [
  {
    name: 'since',
    group: 'ahead',
    value: 'FILE',
    description: 'Leave out the content of files that have not changed since this earlier archive of the user.',
  },
  {
    name: 'identity',
    group: 'encryption',
    value: 'FILE',
    repeatable: true,
    description: 'An age identity file that opens the archive of --since.',
  },
];

export const baseOption: Option = {
  name: 'base',
  group: 'ahead',
  value: 'FILE',
  repeatable: true,
  description: 'An earlier archive that has the content which "export --since" has left out of this one.',
};

export const aheadOption: Option = {
  name: 'ahead',
  group: 'ahead',
  description: 'Only store the files, while the user still works. The move itself finds them later.',
};

export const quickOption: Option = {
  name: 'quick',
  group: 'ahead',
  description: 'Of the files that went ahead, check only that they are there and have the right size.',
};

/** An earlier archive is read beside the main one, so it cannot come through a pipe. */
function readEarlierArchives(input: Input, name: 'since' | 'base'): readonly string[] {
  const files = input.all(name);
  if (!files.includes('-')) return files;
  throw new UsageError('invalid-value', `--${name} takes a path or s3://bucket/key, not stdin.`);
}

export function readBases(input: Input): BaseOptions {
  return { base: readEarlierArchives(input, 'base') };
}

export async function readSince(input: Input): Promise<Pick<ExportOptions, 'since' | 'identities' | 'passphrase'>> {
  const [since] = readEarlierArchives(input, 'since');
  if (since !== undefined) return { since, ...(await readKeys(input)) };
  if (!input.flag('identity')) return {};
  throw new UsageError('missing-option', '--identity opens the archive of --since. To encrypt, use --encrypt-to.');
}

/** For a command that has both `aheadOption` and `quickOption`. */
export function readHalf(input: Input): { readonly ahead: boolean; readonly quick: boolean } {
  const [ahead, quick] = [input.flag('ahead'), input.flag('quick')];
  if (!ahead || !quick) return { ahead, quick };
  throw new UsageError(
    'conflicting-options',
    '--ahead is the first half of a move, and --quick is for the second. Give one of them.',
  );
}
