import type { InstallationOptions } from '../../../ox/src/installation-options.js';
import type { Invocation, Option } from '../command.js';
import type { Input } from '../input.js';

/** How to reach an installation from another host. The installation itself is named by global options. */
export const installationOptions: readonly Option[] = [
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
];

/** The second installation of a command that has two. */
export const targetInstallationOptions: readonly Option[] = [
  {
    name: 'to-ox-config',
    value: 'DIR',
    description:
      "The target's configuration directory. With this or --to-configdb the target is another installation, " +
      'and only the --to- options apply to it.',
  },
  { name: 'to-configdb', value: 'URL', env: 'USERCOPY_TO_CONFIGDB', description: '--configdb for the target.' },
  ...installationOptions.map((option) => ({
    ...option,
    name: `to-${option.name}`,
    description: `--${option.name} for the target.`,
  })),
];

type Reading = Pick<Invocation, 'input' | 'terminal'>;

export function readInstallation(reading: Reading): InstallationOptions {
  noteWinningVariable(reading, '', 'USERCOPY_CONFIGDB');
  return read(reading.input, '');
}

/** Undefined when no `--to-` option is given: the target is then the source's installation. */
export function readTargetInstallation(reading: Reading): InstallationOptions | undefined {
  noteWinningVariable(reading, 'to-', 'USERCOPY_TO_CONFIGDB');
  const { input } = reading;
  const target = read(input, 'to-');
  if (target.oxConfig !== undefined || target.configdb !== undefined) return target;
  const given = Object.entries(target).filter(([, value]) => value !== undefined);
  return given.length === 0 ? undefined : { ...read(input, ''), ...Object.fromEntries(given) };
}

function noteWinningVariable({ input, terminal }: Reading, prefix: string, variable: string): void {
  if (input.flag(`${prefix}ox-config`) && !input.flag(`${prefix}configdb`) && input.text(`${prefix}configdb`)) {
    terminal.note(`Using the configdb in ${variable}, not the one in the --${prefix}ox-config directory.`);
  }
}

function read(input: Input, prefix: string): InstallationOptions {
  const tls = installationOptions.some(({ name }) => name.startsWith('db-tls') && input.flag(prefix + name));
  return {
    oxConfig: input.text(`${prefix}ox-config`),
    configdb: input.text(`${prefix}configdb`),
    databaseHosts: input.pairs(`${prefix}db-host`),
    filestorePaths: input.pairs(`${prefix}filestore-path`),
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
