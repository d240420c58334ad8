import { rmSync } from 'node:fs';
import { type Context, type InstallationAccess, mariadbClient, tempPath } from '../support/index.js';
import { type Sample, shell } from './measure.js';

const TABLES =
  'prg_contacts calendar_event calendar_attendee infostore infostore_document oxfolder_tree oxfolder_permissions user';
const HASH = `${quote(process.execPath)} -e 'const h = crypto.createHash("sha256"); process.stdin.on("data", (d) => h.update(d))'`;

function quote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

async function client(name: 'mariadb' | 'mariadb-dump', { server, schema }: InstallationAccess, ...more: string[]) {
  const { path, args, env } = await mariadbClient(name, server);
  return { env, line: [path, ...args, ...more, schema].map(quote).join(' ') };
}

/** What an administrator would script. It neither renumbers nor hashes anything. */
export async function baselineOf({ installation, id }: Context) {
  const rows = tempPath('rows.sql.gz');
  const files = tempPath('files.zip');
  const dump = await client(
    'mariadb-dump',
    installation,
    '--single-transaction',
    '--no-create-info',
    `--where=cid=${id}`,
  );
  const inStore = `cd ${quote(installation.filestore)}`;
  return {
    export(): Promise<Sample> {
      rmSync(files, { force: true });
      return shell(
        `${dump.line} ${TABLES} | gzip -1 > ${quote(rows)}; ${inStore}; touch empty; zip -q -0 -r ${quote(files)} .; sync`,
        dump.env,
      );
    },
    async import(target: InstallationAccess): Promise<Sample> {
      const load = await client('mariadb', target);
      return shell(
        `zcat ${quote(rows)} | ${load.line}; unzip -q ${quote(files)} -d ${quote(target.filestore)}; sync`,
        load.env,
      );
    },
    /** Reading and hashing the bytes once, which no tool that checks them can avoid. */
    floor(): Promise<Sample> {
      return shell(
        `${inStore}; { ${dump.line} ${TABLES}; find . -type f -print0 | xargs -0 -r cat; } | ${HASH}`,
        dump.env,
      );
    },
  };
}
