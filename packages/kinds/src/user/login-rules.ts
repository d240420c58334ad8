import type { Target } from '#model';
import { note } from '#model';
import { lowersNewLogins } from '#ox';

const UNUSUAL = note(
  'login-unusual',
  "OX's provisioning takes only ASCII letters, digits and $@%.+_- in a login, unless it is configured otherwise. " +
    'It may refuse to change this user.',
);
const NOT_LOWER_CASE = note(
  'login-not-lower-case',
  'The target turns logins into lower case (AUTO_TO_LOWERCASE_UID), so it may not find this one. Give another with --login.',
);

/** Notes, and no obstacles: the user may log in through a plug-in that has rules of its own. */
export async function reportUnusualLogin({ context, arrival: { from, to }, report }: Target): Promise<void> {
  if (to.login !== from.login && /[^\w$@%.+-]/.test(to.login)) report.add(UNUSUAL, 'login', to.login);
  const { directory } = context.configuration;
  if (to.login !== to.login.toLowerCase() && directory !== undefined && (await lowersNewLogins(directory))) {
    report.add(NOT_LOWER_CASE, 'login', to.login);
  }
}
