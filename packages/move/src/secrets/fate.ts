import type { Finding } from '#model';
import { type Decrypted, decrypt, isGcm, type SecretOwner, SecretTemplate } from '#ox/secrets';
import type { Configurations } from './configurations.js';
import { NEEDS_SESSION, NEEDS_SOURCE, OTHER_CIPHER, UNCHECKED, UNDECRYPTABLE } from './findings.js';
import type { StoredPassword } from './stored-passwords.js';

/** From where to where the passwords go. */
export interface Route extends Configurations {
  readonly from: SecretOwner;
  readonly toContextId: number;
  readonly targetReadsGcm: boolean;
  /** The export has seen that the source's secret is not OX's default. */
  readonly sourceHasOwnSecret: boolean;
}

/** What becomes of one stored password. With neither `finding` nor `rewrite`, it works as it is. */
export interface Fate {
  readonly finding?: Finding;
  readonly decrypted?: Decrypted;
  readonly rewrite?: { readonly template: SecretTemplate; readonly gcm: boolean };
}

/** Whatever its template, OX falls back to the login password. */
const LOGIN_PASSWORD = SecretTemplate.parse('<password>', '');

/** The preflight does not know the new user ID, so a secret that has one always counts as changed. */
const NEW_USER = -1;

function cipherFor({ ciphertext, key }: StoredPassword, { targetReadsGcm }: Route) {
  // Where OX has the new cipher it still reads the old ones, except under the server's key.
  const gcm = targetReadsGcm && (key === 'server' || isGcm(ciphertext));
  return { gcm, stays: gcm === isGcm(ciphertext) };
}

function fateWithoutConfiguration(password: StoredPassword, route: Route): Fate {
  const current = route.target[password.key]?.[0];
  if (current?.usesIds) return { finding: NEEDS_SOURCE };
  if (!cipherFor(password, route).stays) return { finding: OTHER_CIPHER };
  if (!current?.isLoginPassword || route.source) return { finding: UNCHECKED };
  // A plain import between installations with OX's default needs no word.
  return route.sourceHasOwnSecret ? { finding: NEEDS_SESSION } : {};
}

export async function fateOf(password: StoredPassword, route: Route): Promise<Fate> {
  const [source, target] = [route.source?.[password.key], route.target[password.key]];
  if (!source || !target) return fateWithoutConfiguration(password, route);

  const { gcm, stays } = cipherFor(password, route);
  const tried = [...target, LOGIN_PASSWORD].map((line) =>
    line.fill({ contextId: route.toContextId, userId: NEW_USER }),
  );
  const stillWorks = (line: SecretTemplate) => stays && tried.includes(line.fill(route.from));
  if (source.every(stillWorks)) return {};

  for (const line of source.filter(({ needsSession }) => !needsSession)) {
    const decrypted = await decrypt(password.ciphertext, line.fill(route.from));
    if (!decrypted) continue;
    if (stillWorks(line)) return { decrypted };
    const template = target.find(({ needsSession }) => !needsSession);
    return template ? { decrypted, rewrite: { template, gcm } } : { decrypted, finding: NEEDS_SESSION };
  }
  if (!source[0]?.needsSession) return { finding: UNDECRYPTABLE };
  if (!stays) return { finding: OTHER_CIPHER };
  return source.filter(({ needsSession }) => needsSession).every(stillWorks) ? {} : { finding: NEEDS_SESSION };
}
