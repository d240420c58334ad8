import { type Problem, UsageError } from '#errors';
import type { ImportChoices, MemberNames, StepOptions } from '../options.js';
import { checkImportChoices } from './arrival.js';

const FORM = {
  columns: { user: 'user', login: 'login', email: 'email', displayName: 'display_name', into: 'into' },
  required: ['user'],
  advice: 'It needs the column user, and any of login, email, display_name and into.',
} as const;

type Options = ImportChoices & Pick<StepOptions, 'signal'>;
type Row = MemberNames & { readonly line?: number; readonly fault?: string };

async function readRows(path: string, { encoding, onNote, signal }: Options): Promise<Row[]> {
  const { readList } = await import('../list/index.js');
  const rows: Row[] = [];
  await readList<keyof typeof FORM.columns>(path, FORM, { encoding, onNote, signal }, async ({ user = '', ...row }) => {
    rows.push({ ...row, user });
  });
  return rows;
}

function faultOf({ fault, login, email, displayName, into }: Row): string | undefined {
  try {
    checkImportChoices({ login, email, displayName, into });
    return fault;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const inColumns = (_: string, name: string) => `the column ${name.replace('-', '_')}`;
    return fault ?? error.message.replace(/--(login|email|display-name|into)\b/g, inColumns).replace(/^the/, 'The');
  }
}

/** The same options, with the file of `names` read. Throws one error that lists all wrong rows. */
export async function withNamesRead<Given extends Options>(options: Given): Promise<Given> {
  const { names } = options;
  if (names === undefined) return options;
  const rows: readonly Row[] = typeof names === 'string' ? await readRows(names, options) : names;
  const problems = rows.flatMap((row): Problem[] => {
    const [fault, place] = [faultOf(row), row.line ? `Line ${row.line} of ${names}` : `The names of "${row.user}"`];
    return fault ? [{ code: 'names-invalid', message: `${place}: ${fault}` }] : [];
  });
  if (problems[0]) throw new UsageError('names-invalid', problems[0].message, { problems });
  return { ...options, names: rows };
}
