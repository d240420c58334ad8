// Moves the sample user between two throwaway installations. With --keep they stay up until Ctrl-C.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, styleText } from 'node:util';
import type { Installation } from './builder/installation.js';
import { createDemo } from './demo-installations.js';
import { TARGET_CONTEXT } from './installation/ids.js';
import { startMariadb } from './servers/mariadb.js';

const CLI = fileURLToPath(new URL('../dist/command/usercopy.js', import.meta.url));
const SOURCE = '--ox-config source/etc -c 7001';
const TARGET = '--ox-config target/etc -c 42';
const STEPS = [
  ['Export Anna from the source, an OX 7.10.6', `export ${SOURCE} -u anna --include all -o anna.zip`],
  ['Import her into the target, an OX 8.19', `import anna.zip ${TARGET}`],
  ['Prove that the copy equals the archive', `verify anna.zip ${TARGET} --copy`],
] as const;

const { keep } = parseArgs({ options: { keep: { type: 'boolean' } } }).values;
const interrupted = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
heading('Starting a throwaway MariaDB with two sample installations');
const server = await startMariadb();
const directory = mkdtempSync(join(tmpdir(), 'usercopy-demo-'));
try {
  await demonstrate();
} finally {
  // This also closes the connections.
  await server.stop();
  rmSync(directory, { recursive: true, force: true });
}

async function demonstrate(): Promise<void> {
  const { source, target } = await createDemo(server, directory);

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
  if (keep) await stayUp(source, target);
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

async function stayUp(source: Installation, target: Installation): Promise<void> {
  heading('Both installations stay up until you press Ctrl-C. In another terminal:');
  console.log(`cd '${directory}'
export USERCOPY_OX_CONFIG="$PWD/source/etc" USERCOPY_STATE_DIR="$PWD/state"
usercopy() { node '${CLI}' "$@"; }
usercopy copy -c 7001 -d 42 -u anna --include all --dry-run

The manual's usercopy commands work here as they stand. No OX runs, so leave out OX's own, such as changeuser.
The source also has bob, carla, 007, frank, uma and dora; samples/README.md says what is special about each.
Their tables are in the schemas ${source.schema} and ${target.schema}. The login is in source/etc/configdb.properties.`);
  await interrupted;
}

function heading(text: string): void {
  console.log(`\n${process.stdout.isTTY ? styleText('bold', text) : text}`);
}
