import { hash } from 'node:crypto';
import type { Row } from '#archive';
import { membersOf } from '#archive';
import type { Problem } from '#errors';
import { SECRET_TOKEN_ACCOUNT } from '#kinds';
import type { Arrival, Facts, References, Report, Table } from '#model';
import { type Context, fitCheck, type LiveSchema } from '#ox';
import { costOf, encryptCbc, encryptGcm, isGcm, readsGcm, TOKEN_TEXT } from '#ox/secrets';
import type { CheckedArchive } from '../check/check-archive.js';
import type { Landing } from '../import/landing.js';
import type { StepOptions } from '../options.js';
import { readConfigurations, type SecretOptions } from './configurations.js';
import { type Fate, fateOf, type Route } from './fate.js';
import { OTHER_LOGIN, RE_ENCRYPTED, TOO_LONG, UNCHECKED, UNDECRYPTABLE } from './findings.js';
import { hasOwnSecret } from './source-secret.js';
import { passwordName, type StoredPassword, storedPasswords } from './stored-passwords.js';

const SUBJECT = 'stored passwords';

/** For a member's ID in the archive, the function that gives each ciphertext as that member's copy has it. */
export type Secrets = (member: number) => References['secret'];

interface Planned extends StoredPassword, Fate {
  /** The ID in the archive of the member whose password it is. */
  readonly member: number;
  /** Not even the archived value fits its column. */
  readonly emptied?: boolean;
}

const isToken = ({ uses }: StoredPassword) => uses.some(({ account }) => account === SECRET_TOKEN_ACCOUNT);

async function storedValue(password: Planned, contextId: number, userId: number): Promise<string> {
  const { ciphertext, decrypted, rewrite, emptied } = password;
  if (!decrypted || !rewrite) return emptied ? '' : ciphertext;
  const secret = rewrite.template.fill({ contextId, userId });
  if (!rewrite.gcm) return encryptCbc(decrypted.text, secret);
  // Derived, not random, so that verify can expect the very value. Another text has another ciphertext, and so nonce.
  const nonce = hash('sha256', `${contextId}/${userId}/${ciphertext}`, 'buffer');
  return encryptGcm(decrypted.text, secret, nonce, costOf(ciphertext));
}

/** The length of a ciphertext does not depend on the secret, so any user ID will do to find it out. */
async function fitted(password: Planned, schema: LiveSchema): Promise<Planned> {
  const { ciphertext, uses } = password;
  const columns = uses.flatMap(
    ({ table, column, value }) => (value === ciphertext && schema.tables.get(table)?.get(column)) || [],
  );
  const fits = (value: string) => columns.every((column) => !fitCheck(column)(value));
  if (fits(await storedValue(password, 0, 0))) return password;
  return { ...password, rewrite: undefined, finding: TOO_LONG, emptied: !fits(ciphertext) };
}

/** The row without the ciphertexts that may shrink on their way. The plan sees to it that those fit. */
export function withoutConvertible(row: Row, table: Table, facts: Facts): Row {
  const known = facts.get(storedPasswords);
  for (const [column] of table.active) {
    const value = row[column];
    if (typeof value !== 'string' || !value.includes('$') || !isGcm(value)) continue;
    if (known.has(passwordName(value, 'user')) || known.has(passwordName(value, 'server')))
      row = { ...row, [column]: '' };
  }
  return row;
}

/** What becomes of an archive's stored passwords in one context. Import carries it out, and verify expects it. */
export class PasswordPlan {
  /** Holds clear text, which never leaves this class. */
  readonly #passwords: readonly Planned[];
  readonly #route: Route;

  private constructor(passwords: readonly Planned[], route: Route) {
    this.#passwords = passwords;
    this.#route = route;
  }

  static async make(
    { archive, facts }: CheckedArchive,
    landings: readonly Landing[],
    context: Context,
    options: SecretOptions & StepOptions,
  ): Promise<PasswordPlan> {
    const schema = await context.schema();
    const { source: from, redacted } = archive.manifest;
    const route = {
      ...(await readConfigurations(options)),
      from,
      toContextId: context.id,
      targetReadsGcm: readsGcm(schema),
      sourceHasOwnSecret: await hasOwnSecret(archive),
    };
    const loaded = new Set<string>(landings.filter(({ written }) => written).map(({ table }) => table.name));
    const passwords: Planned[] = [];
    for (const { userId: member } of redacted && !route.source ? [] : membersOf(archive.manifest)) {
      const ownRoute = { ...route, from: { contextId: from.contextId, userId: member } };
      for (const stored of facts.of(member).get(storedPasswords).values()) {
        options.signal?.throwIfAborted();
        const password = { ...stored, member, uses: stored.uses.filter(({ table }) => loaded.has(table)) };
        if (password.uses.length > 0)
          passwords.push(await fitted({ ...password, ...(await fateOf(password, ownRoute)) }, schema));
      }
    }
    return new PasswordPlan(passwords, route);
  }

  /** A source secret that OX's token proves wrong. A token is merely stale if other passwords prove the secret right. */
  get obstacles(): Problem[] {
    return [...new Set(this.#passwords.map(({ member }) => member))].flatMap((member) => this.#obstaclesOf(member));
  }

  #obstaclesOf(userId: number): Problem[] {
    const ofUser = this.#passwords.filter(({ key, member }) => key === 'user' && member === userId);
    const [token, others] = [ofUser.find(isToken), ofUser.filter((password) => !isToken(password))];
    const tokenFails = token?.decrypted ? token.decrypted.text !== TOKEN_TEXT : token?.finding === UNDECRYPTABLE;
    // DES looks at the first eight bytes of a secret alone.
    const isProven = others.some(({ decrypted }) => decrypted && decrypted.cipher !== 'des');
    if (!tokenFails || isProven || others.length === 0) return [];
    const { contextId } = this.#route.from;
    const message =
      `The source's secret configuration does not decrypt OX's test value of user ${userId} in context ${contextId}. ` +
      "Check secretSource and secretRandom in the source's secret.properties, and its secrets file. To go on without " +
      'the stored passwords, export the user and import without --source-ox-config.';
    return [{ code: 'secret-wrong', message }];
  }

  announce(report: Report): void {
    const named = new Set<string>();
    for (const password of this.#passwords.filter((candidate) => !isToken(candidate))) {
      const finding = password.rewrite ? RE_ENCRYPTED : password.finding;
      for (const { account } of finding ? password.uses : []) {
        if (!finding || named.has(`${finding.code} ${password.member} ${account}`)) continue;
        named.add(`${finding.code} ${password.member} ${account}`);
        report.add(finding, SUBJECT, { object: { name: account } });
      }
    }
  }

  /** For a user who exists, and may have another login password. It names the accounts that `announce` does not. */
  announceOtherLogin(report: Report, member: number): void {
    const { source, target } = this.#route;
    if ((source?.user ?? target.user)?.[0]?.needsSession === false) return;
    const atRisk = this.#passwords.filter(
      (password) =>
        password.member === member &&
        password.key === 'user' &&
        !isToken(password) &&
        !password.decrypted &&
        (password.finding ?? UNCHECKED) === UNCHECKED,
    );
    for (const name of new Set(atRisk.flatMap(({ uses }) => uses.map(({ account }) => account)))) {
      report.add(OTHER_LOGIN, SUBJECT, { object: { name } });
    }
  }

  /** Whether an import that had both configurations might have changed this value of the archive, unlike this plan. */
  cannotJudge(columnValue: unknown): boolean {
    const { source, target } = this.#route;
    return this.#passwords.some(({ key, uses }) => {
      const mayEncrypt = target[key]?.some(({ needsSession }) => !needsSession) ?? true;
      return mayEncrypt && !(source?.[key] && target[key]) && uses.some(({ value }) => value === columnValue);
    });
  }

  async forTeam({ team }: Arrival): Promise<Secrets> {
    const values = new Map<string, string>();
    for (const password of this.#passwords) {
      const { member, ciphertext, key } = password;
      const value = await storedValue(password, this.#route.toContextId, team.of(member).userId);
      values.set(`${member} ${passwordName(ciphertext, key)}`, value);
    }
    return (member) => (ciphertext, _account, key) =>
      values.get(`${member} ${passwordName(ciphertext, key)}`) ?? ciphertext;
  }
}
