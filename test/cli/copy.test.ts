import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { sourceWording, targetWording } from '#move/copy';
import { FINDINGS } from '#move/report';
import { PARAMETERS } from '../soap/requests.js';
import { startService } from '../soap/running-service.js';
import {
  addDriveFile,
  cliJson,
  debianCommand,
  type Installation,
  runCli,
  sampleSource,
  tempPath,
} from '../support/index.js';
import { loginsOf, stallImports, twoContexts } from './two-contexts.js';

const COPY = ['copy', '--from-context', 1, '--user', 'anna'];
const OLD_COMMAND_LINE = ['-c', 1, '-d', 2, '-A', 'oxadminmaster', '-P', 'secret'];

describe('--keep-archive', () => {
  let on: Installation;
  let lastContext = 10;
  const newTarget = async () => ['--to-context', (await on.addContext({ id: ++lastContext })).id];
  beforeAll(async () => {
    on = await twoContexts();
  });

  test('keeps an archive that verifies the copy, and replaces none unasked', async () => {
    const file = tempPath('anna.zip');
    const result = await cliJson([...COPY, ...(await newTarget()), '--keep-archive', file], { on });

    expect(result).toMatchObject({
      keptArchive: file,
      verification: { equal: true, comparedAs: 'copy' },
      sourceVerification: { equal: true, comparedAs: 'source', contextId: 1, userId: 3, files: 1 },
    });
    expect(await cliJson(['verify', file, '--context', lastContext, '--user', 'anna'], { on })).toMatchObject({
      equal: true,
    });

    const again = [...COPY, ...(await newTarget()), '--keep-archive', file];
    const kept = readFileSync(file);
    for (const flags of [[], ['--dry-run']]) {
      const refused = await runCli([...again, ...flags, '--json'], { on });
      expect([refused.code, refused.json().error.code]).toEqual([2, 'output-exists']);
    }
    expect([await loginsOf(on, lastContext), readFileSync(file).equals(kept)]).toEqual([[[2, 'oxadmin']], true]);
    await cliJson([...again, '--force'], { on });
    expect(readFileSync(file).equals(kept)).toBe(false);
  });

  test('encrypts to a recipient whose key it does not have', async () => {
    const [file, identity] = [tempPath('anna.zip.age'), tempPath('key.txt')];
    const keygen = await debianCommand('age-keygen', ['age']);
    execFileSync(keygen.path, ['-o', identity], { stdio: 'ignore', env: keygen.env });
    const [recipient] = /age1\w+/.exec(readFileSync(identity, 'utf8')) ?? [];
    await addDriveFile(on.context(1), on.context(1).user('anna'), { name: 'big.bin', versions: ['x'.repeat(3 << 20)] });

    await cliJson([...COPY, ...(await newTarget()), '--keep-archive', file, '--encrypt-to', recipient], { on });

    expect(readFileSync(file).toString('latin1', 0, 21)).toBe('age-encryption.org/v1');
    const verify = ['verify', file, '--identity', identity, '--context', lastContext, '--user', 'anna'];
    expect(await cliJson(verify, { on })).toMatchObject({ equal: true, files: 2 });
  });

  test('a dry run writes none', async () => {
    const file = tempPath('anna.zip');
    const result = await cliJson([...COPY, ...(await newTarget()), '--keep-archive', file, '--dry-run'], { on });

    expect([result.keptArchive, readdirSync(dirname(file))]).toEqual([undefined, []]);
  });

  test('stays when the import is refused', async () => {
    const file = tempPath('ben.zip');
    const { code } = await runCli(['copy', '-c', 1, '-d', 2, '-u', 'ben', '--keep-archive', file], { on });

    expect([code, existsSync(file)]).toEqual([4, true]);
  });

  test.each([
    ['missing-option', '--encrypt-to', 'age1nobody'],
    ['invalid-recipient', '--keep-archive', 'FILE.zip', '--encrypt-to', 'age1nobody'],
    ['key-required', '--keep-archive', 'FILE.age'],
    ['output-directory-missing', '--keep-archive', 'FILE/below.zip'],
    ['invalid-value', '--keep-archive', '-'],
  ])('%s stops it before anybody is copied', async (error, ...flags) => {
    const given = flags.map((flag) => flag.replace('FILE', tempPath('kept')));
    const { code, json } = await runCli([...COPY, '--to-context', 2, ...given, '--json'], { on });

    expect([code, json().error.code]).toEqual([2, error]);
    expect(await loginsOf(on, 2)).not.toContainEqual([5, 'anna']);
  });
});

describe('a file that reaches the original during the copy', () => {
  async function withUpload<T>(copy: (on: Installation) => Promise<T>): Promise<T> {
    const on = await twoContexts();
    // The upload begins first, because the stalled import may lock the gap between the two contexts' rows.
    await on.sql('START TRANSACTION');
    await addDriveFile(on.context(1), on.context(1).user('anna'), { name: 'late.txt', versions: ['late'] });
    const stall = await stallImports(on);
    const running = copy(on);
    await stall.reached();
    await on.sql('COMMIT');
    await stall.release();
    return running;
  }

  test('is a warning of copy', async () => {
    const { code, json } = await withUpload((on) => runCli([...COPY, '--to-context', 2, '--json'], { on }));

    expect([code, json().verification.equal, json().sourceVerification.equal]).toEqual([0, true, false]);
    expect(json().sourceVerification.differences).toContainEqual(
      expect.objectContaining({ change: 'extra', kind: 'drive', message: expect.stringContaining('late.txt') }),
    );
  });

  test('is a warning of the old command line, beside its usual line', async () => {
    expect(await withUpload((on) => runCli([...OLD_COMMAND_LINE, '-u', 'anna', '--quiet'], { on }))).toMatchObject({
      code: 0,
      stdout: 'user anna copied from context 1 to context 2 with new user id 5\n',
      stderr: expect.stringMatching(/^Warning: the original has changed.*late\.txt/s),
    });
  });

  test("is in the service's log, without its name", async () => {
    const logged = await withUpload(async (on) => {
      const service = await startService(on);
      expect((await service.call(PARAMETERS)).status).toBe(200);
      return service.logged('call');
    });

    expect(logged).toMatchObject({
      outcome: 'copied',
      warning: 'source-changed',
      sourceChanges: { drive: expect.any(Number) },
    });
    expect(JSON.stringify(logged)).not.toContain('late.txt');
  });
});

test('the old command line and the service carry external accounts unasked', async () => {
  const on = await sampleSource();
  for (const id of [2, 3]) await on.addContext({ id });
  const accounts = (cid) =>
    Promise.all(
      ['subscriptions', 'messagingAccount', 'oauthAccounts'].map(async (table) => {
        const [[count]] = await on.values('SELECT COUNT(*) FROM ?? WHERE cid = ?', [table, cid]);
        return Number(count);
      }),
    );
  const { code } = await runCli(['-c', 7001, ...OLD_COMMAND_LINE.slice(2), '-u', 'anna'], { on });
  const service = await startService(on);
  await on.sql('DELETE FROM multifactor_sms_device');
  const { status } = await service.call(
    PARAMETERS.replace('>3<', '>7103<').replace('>2<', '>3<').replace('>1<', '>7001<'),
  );

  expect([code, status]).toEqual([0, 200]);
  expect([await accounts(2), await accounts(3)]).toEqual([
    [1, 1, 5],
    [1, 1, 5],
  ]);
});

describe('advice names only options that the command has', () => {
  const optionsIn = (text: string) =>
    text.replace(/\bchange\w+ --[\w-]+/g, '').match(/(?<![\w-])--[a-z][a-z-]+/g) ?? [];

  test.each([
    ['within one installation', {}],
    ['to another installation', { toInstallation: {} }],
  ])('in every finding of a copy %s', async (_, options) => {
    const { stdout } = await runCli(['copy', '--help']);
    const advice = FINDINGS.flatMap(({ message, action = '' }) => [message, action]);
    const advised = advice.flatMap((text) => optionsIn(targetWording(options)(sourceWording(text))));

    expect(advised).toContain('--ox-config');
    expect(advised.filter((option) => !stdout.includes(option))).toEqual([]);
  });

  test('in the results and errors of copy, batch and the old command line', async () => {
    const on = await twoContexts();
    await on.context(1).addUser({ login: 'Dora', displayName: 'Dora' });
    writeFileSync(join(on.oxConfig, 'AdminUser.properties'), 'AUTO_TO_LOWERCASE_UID=true\n');
    const list = tempPath('users.csv');
    writeFileSync(list, 'user\nDora\n');

    const batch = await cliJson(['batch', list, '-c', 1, '-d', 2, '--dry-run'], { on });
    const taken = await runCli([...OLD_COMMAND_LINE, '-i', 4], { on });
    const unusual = await runCli([...OLD_COMMAND_LINE, '-u', 'Dora'], { on });

    expect(batch.report).toMatchObject([{ action: expect.stringContaining('lower case with the column login.') }]);
    for (const { stderr } of [taken, unusual]) {
      expect([stderr.replace(/\s+/g, ' '), optionsIn(stderr)]).toEqual([
        expect.stringContaining(' with "usercopy copy".'),
        [],
      ]);
    }
  });
});
