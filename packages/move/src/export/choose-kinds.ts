import { UsageError } from '#errors';
import { KINDS } from '#kinds';
import type { ExportChoices, Kind } from '#model';

function named(name: string, flag: string): Kind {
  const kind = KINDS.find((candidate) => candidate.name === name);
  if (kind) return kind;
  throw new UsageError(
    'unknown-kind',
    `${flag} names "${name}", but the kinds are ${KINDS.map((known) => known.name).join(', ')}.`,
  );
}

export function chooseKinds({ include = [], exclude = [] }: ExportChoices): Kind[] {
  const included = include.flatMap((name) => (name === 'all' ? KINDS : named(name, '--include')));
  const excluded = exclude.map((name) => named(name, '--exclude'));
  for (const { name, carried } of excluded) {
    if (carried === 'always')
      throw new UsageError(
        'kind-required',
        `The kind "${name}" cannot be excluded: OX cannot use an account without it.`,
      );
    if (include.includes(name))
      throw new UsageError('kind-contradiction', `The kind "${name}" is both included and excluded. Name it once.`);
  }
  return KINDS.filter((kind) => (kind.carried !== 'on-request' || included.includes(kind)) && !excluded.includes(kind));
}
