// Runs the manual's commands in bash, as they stand, against the demo.
import { spawnSync } from 'node:child_process';
import { copyFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { commands } from '../../packages/cli/src/commands/index.js';
import { globalOptions } from '../../packages/cli/src/options/global.js';
import { parse } from '../../packages/cli/src/parse.js';
import { readWords } from '../../packages/cli/src/words.js';
import { createDemo } from '../../samples/demo-installations.js';
import { callsIn, EXAMPLES, type Example } from '../manual/examples.js';
import { ROOT } from '../manual/pages.js';
import { restorable } from '../manual/restorable.js';
import { CLI, cliJson, debianCommand, onCleanup, startMariadb, tempDirectory } from '../support/index.js';

/** A block with one of these is plainly not for the demo. */
const ELSEWHERE = [
  /\w\.example\.com\b/, // Another host: a database, Redis, S3 or SSH.
  /^(dpkg|keytool) /m, // The system's packages, or a site's Java keystores.
  /> (\/etc|\/usr|~)\//, // A file of the system.
  /--host 0\.0\.0\.0/, // A service on the network.
];

const ARCHIVE = 'cp "$GIVEN/anna.zip" .';
const ENCRYPTED = `${ARCHIVE}; age-keygen -o key.txt; age -r "$(age-keygen -y key.txt)" -o anna.zip.age anna.zip`;
const IMPORTED = `${ARCHIVE}; usercopy import anna.zip -c 42`;
const LIST = 'cp "$GIVEN/users.csv" .';

/**
 * What a reader has already. The examples of a page run one after the other, and a place that is listed here starts
 * anew. In the reference of commands, each example does.
 */
const GIVEN: Record<string, string> = {
  'docs/commands.md#export': 'echo "a long passphrase" > passphrase.txt',
  'docs/commands.md#import': ARCHIVE,
  'docs/commands.md#verify': IMPORTED,
  'docs/commands.md#undo': `${IMPORTED}; echo -e "user\\npetra" > users.csv; usercopy batch users.csv --from-context 7001 --to-context 42`,
  'docs/commands.md#batch': LIST,
  'docs/commands.md#inspect': ENCRYPTED,
  'docs/commands.md#validate': ARCHIVE,
  'docs/commands.md#extract': ENCRYPTED,
  'docs/commands.md#redact': ARCHIVE,
  'docs/existing-users.md': ARCHIVE,
  'docs/files-ahead.md#with-archives': '',
  'docs/looking-inside.md': ARCHIVE,
  'docs/mass-migration.md': LIST,
  'docs/mass-migration.md#the-list': LIST,
  'docs/moving-a-user.md#with-an-archive': '',
  'docs/moving-a-user.md#a-rehearsal': '',
  'docs/reading-the-result.md': ARCHIVE,
  'docs/stored-passwords.md': ARCHIVE,
  'docs/support-tickets.md': ARCHIVE,
  'docs/undo.md': IMPORTED,
  'docs/undo.md#without-the-archive': `${LIST}; usercopy batch users.csv --to-ox-config target/etc`,
};

/** No OX runs in the demo, so its commands do nothing. The service is stopped as soon as it listens. */
const PRELUDE = `set -e -o pipefail
changeuser() { :; }; changegroup() { :; }; closesessions() { :; }
usercopy() {
  if [ "$1" != serve ]; then node "$CLI" "$@"; return; fi
  node "$CLI" "$@" > serve.log &
  until grep -qs listening serve.log; do kill -0 $!; sleep 0.1; done
  kill $!; wait $!
}`;

/** The PATH has only these, so that no example can reach a program of the system by mistake. */
const PROGRAMS = ['cp', 'grep', 'sleep'];

interface Scenario {
  readonly name: string;
  readonly scripts: string[];
}

function scenariosOf(examples: readonly Example[]): Scenario[] {
  const scenarios: Scenario[] = [];
  for (const [index, { page, place, script }] of examples.entries()) {
    const previous = examples[index - 1];
    const standsAlone = page === 'docs/commands.md';
    if (standsAlone || page !== previous?.page || (place in GIVEN && place !== previous.place)) {
      scenarios.push({ name: standsAlone ? script : place, scripts: [GIVEN[place] ?? GIVEN[page] ?? ''] });
    }
    scenarios.at(-1).scripts.push(script);
  }
  return scenarios;
}

const isElsewhere = ({ script }: Example) => ELSEWHERE.some((pattern) => pattern.test(script));
const here = EXAMPLES.filter((example) => !isElsewhere(example));

test('the examples are found, and every given place has one', () => {
  expect(here.flatMap(({ script }) => callsIn(script)).length).toBeGreaterThan(90);
  expect(Object.keys(GIVEN).filter((key) => !here.some(({ page, place }) => [page, place].includes(key)))).toEqual([]);
});

test.each(EXAMPLES.filter(isElsewhere))('$place, which is not for the demo, has valid options', ({ script }) => {
  for (const [, name, value] of script.matchAll(/^export (USERCOPY_QUEUE)=(\S+)/gm)) vi.stubEnv(name, value);
  onCleanup(() => vi.unstubAllEnvs());
  for (const [name, ...words] of callsIn(script).filter(([first]) => first !== '--version')) {
    const command = commands.find((each) => each.name === name);
    expect(() => parse(command, readWords(words, [...command.options, ...globalOptions])), name).not.toThrow();
  }
});

describe('in the demo', () => {
  let directory: string;
  let env: NodeJS.ProcessEnv;
  let restore: () => Promise<void>;

  beforeAll(async () => {
    const server = await startMariadb();
    onCleanup(() => server.stop());
    directory = join(tempDirectory(), 'demo');
    const { source, target } = await createDemo(server, directory);
    restore = await restorable([source, target], directory);

    const given = tempDirectory();
    const archive = join(given, 'anna.zip');
    await cliJson(['export', '-c', 7001, '-u', 'anna', '--include', 'all', '-o', archive], { on: source });
    copyFileSync(join(ROOT, 'samples/users.csv'), join(given, 'users.csv'));

    const path = tempDirectory();
    symlinkSync(process.execPath, join(path, 'node'));
    for (const name of [...PROGRAMS, 'age', 'age-keygen']) {
      symlinkSync((await debianCommand(name, ['age'])).path, join(path, name));
    }
    env = {
      PATH: path,
      HOME: tempDirectory(),
      AWS_EC2_METADATA_DISABLED: 'true',
      USERCOPY_OX_CONFIG: source.oxConfig,
      USERCOPY_STATE_DIR: join(directory, 'state'),
      CLI,
      GIVEN: given,
    };
  });

  test.each(scenariosOf(here))('$name', async ({ scripts }) => {
    await restore();
    const script = [PRELUDE, 'set -v', ...scripts].join('\n');
    const { status, stdout, stderr } = spawnSync('/bin/bash', ['-c', script], {
      cwd: directory,
      env,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'pipe'],
      timeout: 170_000,
    });
    expect(status, `${stdout.slice(-2000)}\n${stderr}`).toBe(0);
  });
});
