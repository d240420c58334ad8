import type { Limits } from '#archive';
import { UsageError } from '#errors';
import type { ArchiveInputOptions, ArchiveOutputOptions, CopyOptions } from '#move';
import type { Argument, Invocation, Option } from '../command.js';
import type { Input } from '../input.js';

const LIMITS = new Map<string, { readonly key: keyof Limits; readonly size: boolean }>([
  ['entries', { key: 'entries', size: false }],
  ['line-length', { key: 'lineLength', size: true }],
  ['manifest-size', { key: 'manifestSize', size: true }],
  ['json-depth', { key: 'jsonDepth', size: false }],
  ['unpacked-size', { key: 'unpackedSize', size: true }],
]);
const LIMIT_NAMES = [...LIMITS.keys()].join(', ');

export const limitOption: Option = {
  name: 'limit',
  group: 'consent',
  value: 'NAME=VALUE',
  repeatable: true,
  description: `Set a limit on the archive: ${LIMIT_NAMES}. Sizes take units: 64M and 64MiB count in 1024s, 64MB in 1000s.`,
};

export function readLimits(input: Input): Partial<Limits> {
  const limits = Object.entries(input.pairs('limit') ?? {}).map(([name, text]) => {
    const limit = LIMITS.get(name);
    if (!limit) throw new UsageError('invalid-value', `There is no limit "${name}". The limits are ${LIMIT_NAMES}.`);
    const value = limit.size ? parseSize(text) : Number(/^\d+$/.exec(text)?.[0]);
    if (Number.isSafeInteger(value) && value > 0) return [limit.key, value];
    const expected = limit.size ? 'a size above 0, such as 4096, 64MiB or 2TB' : 'a whole number above 0';
    throw new UsageError('invalid-value', `--limit ${name} takes ${expected}, not "${text}".`);
  });
  return Object.fromEntries(limits);
}

function parseSize(text: string): number {
  const [, amount, prefix = '', suffix] = /^(\d+(?:\.\d+)?) ?(?:([kmgtp])(i?b?)|b)?$/.exec(text.toLowerCase()) ?? [];
  return Math.floor(Number(amount) * (suffix === 'b' ? 1000 : 1024) ** (prefix ? 'kmgtp'.indexOf(prefix) + 1 : 0));
}

export const archiveArgument: Argument = {
  name: 'FILE',
  description: 'The archive: a path, s3://bucket/key, or - for stdin.',
};

/** For a command with `archiveArgument`. */
export const archiveInputOptions: readonly Option[] = [
  {
    name: 'identity',
    group: 'encryption',
    value: 'FILE',
    repeatable: true,
    description: 'An age identity file that opens an encrypted archive.',
  },
  {
    name: 'passphrase-file',
    group: 'encryption',
    value: 'FILE',
    description: "A file whose first line is the archive's passphrase. Without it, USERCOPY_PASSPHRASE is used.",
  },
  limitOption,
];

/** What opens an encrypted archive. */
export async function readKeys(input: Input): Promise<Pick<ArchiveInputOptions, 'identities' | 'passphrase'>> {
  const { readPassphrase, readTextFile } = await import('./key-files.js');
  const identities = await Promise.all(input.all('identity').map((path) => readTextFile('identity', path)));
  return {
    identities: identities.length > 0 ? identities : undefined,
    passphrase: (await readPassphrase(input)) || undefined,
  };
}

export async function readArchiveInput({ input, step }: Invocation): Promise<ArchiveInputOptions> {
  const file = input.argument('FILE');
  if (file === '-' && process.stdin.isTTY) {
    throw new UsageError('terminal-input', 'An archive cannot be read from a terminal. Pipe one in, or name a file.');
  }
  return {
    ...step,
    archive: file === '-' ? process.stdin : file,
    limits: readLimits(input),
    ...(await readKeys(input)),
  };
}

/** A command that also has `archiveInputOptions` takes these alone: they have the passphrase and the limits. */
export const outputOptions: readonly Option[] = [
  {
    name: 'output',
    short: 'o',
    value: 'FILE',
    required: true,
    description: 'The archive to write: a path, s3://bucket/key, or - for stdout. With - the result goes to stderr.',
  },
  { name: 'force', description: 'Replace the output if it exists.' },
  {
    name: 'encrypt-to',
    group: 'encryption',
    value: 'RECIPIENT',
    repeatable: true,
    description: 'Encrypt the archive to this age recipient (age1…).',
  },
  {
    name: 'recipients-file',
    group: 'encryption',
    value: 'FILE',
    repeatable: true,
    description: 'Encrypt the archive to the age recipients in this file, one on each line.',
  },
];

export const archiveOutputOptions: readonly Option[] = [
  ...outputOptions,
  {
    name: 'passphrase-file',
    group: 'encryption',
    value: 'FILE',
    description: "Encrypt the archive with the passphrase in this file's first line.",
  },
  limitOption,
];

export const encryptionParagraph =
  'The archive is encrypted in exactly three cases: with --encrypt-to or --recipients-file, to those recipients; with --passphrase-file, ' +
  'with that passphrase; and with none of these options, if USERCOPY_PASSPHRASE is set, with that passphrase. ' +
  'An empty passphrase is an error, and so is an output named *.age without a key.';

export async function readArchiveOutput({ input, terminal }: Invocation): Promise<ArchiveOutputOptions> {
  const file = input.required('output');
  if (file === '-' && process.stdout.isTTY) {
    throw new UsageError('terminal-output', 'An archive cannot be written to a terminal. Pipe it on, or name a file.');
  }
  const keys = await readOutputKeys(input, file);
  return { output: file === '-' ? terminal.reserveStdout() : file, ...keys };
}

async function readOutputKeys(input: Input, file: string): Promise<Omit<ArchiveOutputOptions, 'output'>> {
  const encryption = await (await import('./key-files.js')).readEncryption(input);
  if (!encryption && /\.age$/i.test(file)) {
    throw new UsageError(
      'key-required',
      `${file} is named like an encrypted file, but no key is given. Add --encrypt-to, --recipients-file or --passphrase-file, or choose another name.`,
    );
  }
  return { force: input.flag('force'), encryption };
}

const KEEPING: readonly Option[] = archiveOutputOptions
  .filter((option) => option.name !== 'output' && option !== limitOption)
  .map((option) =>
    option.name === 'force'
      ? { ...option, group: 'rare', description: 'Replace the kept archive if it exists.' }
      : option,
  );

export const keepArchiveOptions: readonly Option[] = [
  { name: 'keep-archive', value: 'FILE', description: 'Keep the archive, at a path or s3://bucket/key.' },
  ...KEEPING,
];

export async function readKeptArchive(
  input: Input,
): Promise<Pick<CopyOptions, 'keepArchive' | 'force' | 'encryption'>> {
  const keepArchive = input.text('keep-archive');
  if (keepArchive === '-') {
    throw new UsageError(
      'invalid-value',
      '--keep-archive takes a path or s3://bucket/key. To write to stdout, use export.',
    );
  }
  if (keepArchive !== undefined) return { keepArchive, ...(await readOutputKeys(input, keepArchive)) };
  const stray = KEEPING.find(({ name }) => input.flag(name));
  if (!stray) return {};
  throw new UsageError(
    'missing-option',
    `--${stray.name} applies to the archive that a copy keeps. Add --keep-archive FILE.`,
  );
}
