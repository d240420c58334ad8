import { UsageError } from '#errors';
import { KINDS } from '#kinds';
import type { ExportChoices, Kind } from '#model';

const CHOOSABLE = KINDS.filter(({ carried }) => carried !== 'for-teams');

function named(name: string, flag: string): Kind {
  const kind = CHOOSABLE.find((candidate) => candidate.name === name);
  if (kind) return kind;
  throw new UsageError(
    'unknown-kind',
    `${flag} names "${name}", but the kinds are ${CHOOSABLE.map((known) => known.name).join(', ')}.`,
  );
}

/** `isJoined` says that several users move, or public folders. */
export function chooseKinds({ include = [], exclude = [] }: ExportChoices, isJoined = false): Kind[] {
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
  return (isJoined ? KINDS : CHOOSABLE).filter(
    (kind) => (kind.carried !== 'on-request' || included.includes(kind)) && !excluded.includes(kind),
  );
}
