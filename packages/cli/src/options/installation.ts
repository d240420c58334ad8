import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { InstallationOptions } from '#ox';
import type { Invocation } from '../command.js';
import { inGroup, type Option } from '../option.js';

/** How to reach an installation from another host. The installation itself is named by global options. */
const accessOptions = inGroup('connection', [
  {
    name: 'db-host',
    value: 'FROM=TO',
    repeatable: true,
    description: 'Reach the database that OX knows as FROM (host, host:port, or * for all) at TO (host or host:port).',
  },
  {
    name: 'filestore-path',
    value: 'FROM=TO',
    repeatable: true,
    description: 'The filestore directory that OX knows as FROM is mounted here at TO.',
  },
  { name: 'db-tls', description: 'Use TLS to every database. Each of the other --db-tls options implies it.' },
  { name: 'db-tls-ca', value: 'FILE', description: "The authority that signed the databases' certificates (PEM)." },
  { name: 'db-tls-cert', value: 'FILE', description: 'The client certificate (PEM).' },
  { name: 'db-tls-key', value: 'FILE', description: 'The key of the client certificate (PEM).' },
  { name: 'db-tls-no-verify', description: "Accept any database's certificate." },
]);

export const installationOptions: readonly Option[] = [
  ...accessOptions,
  {
    name: 'trust-filestore',
    group: 'consent',
    description:
      'Use a filestore even though the files that the database names are not in it, or another installation uses ' +
      'its directory too. It holds for source and target.',
  },
];

/** The second installation of a command that has two. */
export const targetInstallationOptions = inGroup('connection', [
  {
    name: 'to-ox-config',
    value: 'DIR',
    description:
      "The target's configuration directory. With this or --to-configdb the target is another installation, " +
      'and only the --to- options apply to it.',
  },
  { name: 'to-configdb', value: 'URL', env: 'USERCOPY_TO_CONFIGDB', description: '--configdb for the target.' },
  ...accessOptions.map((option) => ({
    ...option,
    name: `to-${option.name}`,
    description: `--${option.name} for the target.`,
  })),
]);

type Reading = Pick<Invocation, 'input' | 'terminal'>;

export function readInstallation(reading: Reading): InstallationOptions {
  return read(reading, '');
}

/** Undefined when no `--to-` option is given: the target is then the source's installation. */
export function readTargetInstallation(reading: Reading): InstallationOptions | undefined {
  const target = read(reading, 'to-');
  if (target.oxConfig !== undefined || target.configdb !== undefined) return target;
  const given = Object.entries(target).filter(([name, value]) => value !== undefined && name !== 'trustFilestore');
  return given.length === 0 ? undefined : { ...read(reading, ''), ...Object.fromEntries(given) };
}

/** A directory that is typed, and names a configdb, wins over a variable that may be left from other work. */
function readConfigdb({ input, terminal }: Reading, prefix: string): string | undefined {
  const [url, directory] = [input.text(`${prefix}configdb`), input.text(`${prefix}ox-config`)];
  if (!url || !directory || input.flag(`${prefix}configdb`) || !input.flag(`${prefix}ox-config`)) return url;
  if (!existsSync(join(directory, 'configdb.properties'))) return url;
  const variable = prefix ? 'USERCOPY_TO_CONFIGDB' : 'USERCOPY_CONFIGDB';
  terminal.note(`Using the configdb in the --${prefix}ox-config directory, not the one in ${variable}.`);
  return undefined;
}

function read(reading: Reading, prefix: string): InstallationOptions {
  const { input } = reading;
  const tls = installationOptions.some(({ name }) => name.startsWith('db-tls') && input.flag(prefix + name));
  return {
    oxConfig: input.text(`${prefix}ox-config`),
    configdb: readConfigdb(reading, prefix),
    databaseHosts: input.pairs(`${prefix}db-host`),
    filestorePaths: input.pairs(`${prefix}filestore-path`),
    trustFilestore: input.flag('trust-filestore') || undefined,
    databaseTls: tls
      ? {
          ca: input.text(`${prefix}db-tls-ca`),
          cert: input.text(`${prefix}db-tls-cert`),
          key: input.text(`${prefix}db-tls-key`),
          verify: !input.flag(`${prefix}db-tls-no-verify`),
        }
      : undefined,
  };
}
