import { RefusalError } from '#errors';

/** The installation lacks something that OX itself relies on. */
export function inconsistency(what: string): RefusalError {
  return new RefusalError('installation-inconsistent', `${what} OX cannot work with this either: repair it first.`);
}
