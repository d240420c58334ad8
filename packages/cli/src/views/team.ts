import { formatCount, formatNumber } from '../output/format.js';
import type { Line } from '../output/line.js';

const NAMED_MEMBERS = 8;

interface Named {
  readonly login: string;
  readonly sourceLogin?: string;
}

export interface Moved {
  readonly source: Named;
  readonly users?: readonly Named[] | undefined;
}

/** Such as `anna`, or `a team of 12`. */
export function whoOf({ source, users }: Moved): string {
  return users ? `a team of ${formatNumber(users.length)}` : source.login;
}

/** Names the first few members of a team, and says how many public folders go with them. */
export function teamFacts({
  users,
  publicFolders,
}: Pick<Moved, 'users'> & { readonly publicFolders?: readonly number[] | undefined }): Line[] {
  const names = (users ?? [])
    .slice(0, NAMED_MEMBERS)
    .map(({ login, sourceLogin = login }) => (login === sourceLogin ? login : `${sourceLogin} as ${login}`));
  const rest = (users?.length ?? 0) - names.length;
  const text = [
    ...names,
    ...(rest > 0 ? [`${formatNumber(rest)} more`] : []),
    ...(publicFolders ? [formatCount(publicFolders.length, 'public folder')] : []),
  ];
  return text.length > 0 ? [{ lead: '  ', form: 'list', text }] : [];
}
