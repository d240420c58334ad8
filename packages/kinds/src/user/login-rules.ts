import type { Target } from '#model';
import { lowersNewLogins } from '#ox';
import { LOGIN_NOT_LOWER_CASE, LOGIN_UNUSUAL } from './findings.js';

/** Notes, and no obstacles: the user may log in through a plug-in that has rules of its own. */
export async function reportUnusualLogin({ context, arrival: { from, to }, report }: Target): Promise<void> {
  if (to.login !== from.login && /[^\w$@%.+-]/.test(to.login))
    report.add(LOGIN_UNUSUAL, 'login', { object: { name: to.login } });
  const { directory } = context.configuration;
  if (to.login !== to.login.toLowerCase() && directory !== undefined && (await lowersNewLogins(directory))) {
    report.add(LOGIN_NOT_LOWER_CASE, 'login', { object: { name: to.login } });
  }
}
