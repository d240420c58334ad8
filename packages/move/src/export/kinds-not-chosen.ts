import { KINDS } from '#kinds';
import { type Finding, type Kind, leftBehind, type Source } from '#model';

function notChosen({ name, carried }: Kind): Finding {
  const shared = { impact: 'lost', subjects: [name], counted: [`row of ${name}`, `rows of ${name}`] } as const;
  if (carried === 'on-request') {
    const flag = `--include ${name}`;
    const message = `The kind "${name}" is not copied, because it is carried only on request.`;
    return leftBehind('kind-not-included', {
      ...shared,
      message,
      flag,
      action: `Export with ${flag}, or --include all.`,
    });
  }
  const message = `The kind "${name}" was left out with --exclude. Attachments stay behind with their items.`;
  return leftBehind('kind-excluded', { ...shared, message, action: 'If the user needs it, export without --exclude.' });
}

/** For each kind that an export can do without, the finding that it did. */
export const NOT_CHOSEN: ReadonlyMap<Kind, Finding> = new Map(
  KINDS.filter(({ carried }) => carried === 'by-default' || carried === 'on-request').map((kind) => [
    kind,
    notChosen(kind),
  ]),
);

/** One case for each table. The items go unnamed: whoever leaves a kind out wants none of it in the archive. */
export async function reportKindsNotChosen({ scope, report }: Source<Kind>): Promise<void> {
  for (const [kind, finding] of NOT_CHOSEN) {
    if (scope.kinds.includes(kind)) continue;
    const withKind = scope.withKinds([...scope.kinds, kind]);
    for (const table of kind.tables) {
      let rows = 0;
      for (const part of withKind.partsFor(table)) rows += await part.count(table.name, await table.rows(part));
      report.add(finding, kind.name, { object: { noun: table.about.noun }, table: table.name }, rows);
    }
  }
}
