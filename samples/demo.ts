// Moves the sample user between two throwaway installations. With --keep they stay up until Ctrl-C.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { parseArgs, styleText } from 'node:util';
import { cleanupScope, onCleanup } from '../test/support/cleanup.js';
import { CLI } from '../test/support/cli.js';
import { sampleSource, sampleTarget } from '../test/support/installations.js';
import { tempDirectory } from '../test/support/temp-directory.js';
import { openTestServer } from '../test/support/test-server.js';
import type { Installation } from './builder/installation.js';
import { TARGET_CONTEXT } from './installation/ids.js';

const SOURCE = '--ox-config source/etc --context source.example';
const TARGET = '--ox-config target/etc --context target.example';
const STEPS = [
  ['Export Anna from the source, an OX 7.10.6', `export ${SOURCE} --user anna --include all --output anna.zip`],
  ['See what the archive holds, and what was left behind', 'inspect anna.zip'],
  ['Check that it is whole', 'validate anna.zip'],
  ['Ask whether the target, an OX 8.19, would take her', `import anna.zip ${TARGET} --dry-run`],
  ['Import her', `import anna.zip ${TARGET}`],
  ['Prove that the copy equals the archive', `verify anna.zip ${TARGET} --user anna`],
] as const;

const { keep } = parseArgs({ options: { keep: { type: 'boolean' } } }).values;
const interrupted = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
const release = cleanupScope();
try {
  await demonstrate();
} finally {
  await release();
}

async function demonstrate(): Promise<void> {
  heading('Starting a throwaway MariaDB with two sample installations');
  const server = await openTestServer();
  onCleanup(server.stop);
  const directory = tempDirectory();
  const source = await sampleSource({ server, version: '7.10.6', directory: join(directory, 'source') });
  const target = await sampleTarget({ server, version: '8.19', directory: join(directory, 'target') });

  for (const [purpose, command] of STEPS) {
    heading(purpose);
    console.log(`$ usercopy ${command}`);
    const env = { ...process.env, USERCOPY_CONFIGDB: undefined, USERCOPY_STATE_DIR: join(directory, 'state') };
    const { status } = spawnSync(process.execPath, [CLI, ...command.split(' ')], {
      cwd: directory,
      env,
      stdio: 'inherit',
    });
    if (status !== 0) {
      process.exitCode = status ?? 1;
      return;
    }
  }
  await showUsers(target);
  if (keep) await stayUp(directory, source, target);
  else console.log('\nTo try more yourself: npm run demo -- --keep');
}

async function showUsers(target: Installation): Promise<void> {
  heading('The users of the target context, read with SQL');
  const users = await target.values(
    'SELECT id, uid, mail FROM user JOIN login2user USING (cid, id) WHERE cid = ? ORDER BY id',
    [TARGET_CONTEXT],
  );
  for (const [id, login, mail] of users) console.log(`${String(id).padStart(6)}  ${String(login).padEnd(8)}  ${mail}`);
}

async function stayUp(directory: string, source: Installation, target: Installation): Promise<void> {
  heading('Both installations stay up until you press Ctrl-C. In another terminal:');
  console.log(`cd '${directory}'
export USERCOPY_STATE_DIR="$PWD/state"
usercopy() { node '${CLI}' "$@"; }
usercopy copy --ox-config source/etc --from-context source.example --user petra --to-ox-config target/etc --to-context target.example

The source also has bob, carla, 007, frank, uma and dora; samples/README.md says what is special about each.
Their tables are in the schemas ${source.schema} and ${target.schema}. The login is in source/etc/configdb.properties.`);
  await interrupted;
}

function heading(text: string): void {
  console.log(`\n${process.stdout.isTTY ? styleText('bold', text) : text}`);
}
