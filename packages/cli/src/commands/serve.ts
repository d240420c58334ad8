import { isIP } from 'node:net';
import { UsageError } from '#errors';
import type { RmiOptions } from '#rmi';
import type { Command, Invocation } from '../command.js';
import type { Input } from '../input.js';
import { limitOption, readLimits } from '../options/archive.js';
import { includeOption, readIncluded } from '../options/choices.js';
import { installationOptions, readInstallation } from '../options/installation.js';

const PORTS = { min: 0, max: 65_535 };

export const serveCommand: Command = {
  name: 'serve',
  summary: "Answer the SOAP and RMI calls of OX's user copy service.",
  usage: '',
  paragraphs: [
    'Serves /webservices/OXUserCopyService, its WSDL at ?wsdl, and /health. Each call must carry the master ' +
      'credentials from mpasswd in the configuration directory, runs copy, and is logged as one line of JSON on ' +
      'stdout (on stderr with --json). On SIGTERM or SIGINT it finishes or rolls back what is running, and exits with 0.',
    "With --rmi-port it also answers OX's Java RMI interface OXUserCopy, with the same checks and limits. RMI is not " +
      'encrypted, even with --tls-cert.',
  ],
  options: [
    { name: 'host', value: 'ADDRESS', description: 'The address to listen on. Default: 127.0.0.1.' },
    { name: 'port', value: 'N', description: 'The port to listen on; 0 takes a free one. Default: 8010.' },
    { name: 'tls-cert', value: 'FILE', description: 'Serve HTTPS with this certificate chain (PEM).' },
    { name: 'tls-key', value: 'FILE', description: 'The key of that certificate (PEM).' },
    {
      name: 'rmi-port',
      value: 'N',
      description: 'Also answer Java RMI, on this port; 0 takes a free one. Default: no RMI.',
    },
    {
      name: 'rmi-hostname',
      group: 'rare',
      value: 'NAME',
      description:
        'Where RMI clients send their calls after the look-up. Default: the address that the look-up reached.',
    },
    {
      name: 'max-copies',
      group: 'rare',
      value: 'N',
      description: 'How many copies run at once. Further calls wait. Default: 4.',
    },
    {
      name: 'grace',
      group: 'rare',
      value: 'SECONDS',
      description: 'How long running copies may go on after a signal, before they are rolled back. Default: 60.',
    },
    {
      name: 'allow-unauthenticated',
      group: 'rare',
      description:
        'Follow MASTER_AUTHENTICATION_DISABLED=true in AdminDaemon.properties, and then ask for no credentials.',
    },
    includeOption,
    limitOption,
    ...installationOptions,
  ],
  examples: [
    { description: 'Serve this host only', command: 'usercopy serve' },
    {
      description: 'Serve the network over TLS',
      command: 'usercopy serve --host 0.0.0.0 --port 8443 --tls-cert cert.pem --tls-key key.pem',
    },
    { description: 'Serve Java clients on this host too', command: 'usercopy serve --rmi-port 1100' },
  ],
  async run(invocation) {
    const { input, terminal, step } = invocation;
    const installation = readInstallation(invocation);
    const soap = { port: input.integer('port', PORTS) ?? 8010, tls: await readTls(input) };
    const rmi = readRmi(input);
    const options = {
      installation,
      stateDir: input.text('state-dir'),
      include: await readIncluded(input),
      limits: readLimits(input),
      host: input.text('host') ?? '127.0.0.1',
      maxCopies: input.integer('max-copies', { max: 1000 }) ?? 4,
      graceSeconds: input.integer('grace', { min: 0, max: 86_400 }) ?? 60,
      withoutAuthentication: await runsWithoutAuthentication(invocation, installation.oxConfig),
    };
    if (!/^(127\.|::1$|localhost$)/.test(options.host)) {
      const exposed = `the master password reaches ${options.host} unencrypted.`;
      if (!soap.tls) terminal.errorLines([`Without --tls-cert, ${exposed}`]);
      if (rmi) terminal.errorLines([`Over RMI, ${exposed}`]);
    }
    const { serve, soapFace } = await import('#soap/service');
    const faces = [soapFace(soap), ...(rmi ? [(await import('#rmi')).rmiFace(rmi)] : [])];
    await serve({ ...options, faces, signal: step.signal, log: (entry) => terminal.log(entry) });
    return { data: {}, lines: [] };
  },
};

function readRmi(input: Input): RmiOptions | undefined {
  const [port, hostname] = [input.integer('rmi-port', PORTS), input.text('rmi-hostname')];
  if (hostname === undefined) return port === undefined ? undefined : { port };
  if (port === undefined) throw new UsageError('missing-option', '--rmi-hostname needs --rmi-port.');
  if (isIP(hostname) || /^[\w.-]{1,253}$/.test(hostname)) return { port, hostname };
  const message = `--rmi-hostname takes a host name or an IP address, without a scheme or a port, not "${hostname}".`;
  throw new UsageError('invalid-value', message);
}

async function readTls(input: Input): Promise<{ cert: string; key: string } | undefined> {
  if (!input.flag('tls-cert') && !input.flag('tls-key')) return undefined;
  const [cert, key] = [input.required('tls-cert'), input.required('tls-key')];
  const { readTextFile } = await import('../options/key-files.js');
  const tls = { cert: await readTextFile('tls-cert', cert), key: await readTextFile('tls-key', key) };
  if (tls.cert && tls.key) return tls;
  throw new UsageError('invalid-tls', `"${tls.cert ? key : cert}" is empty. Give a PEM certificate and its key.`);
}

/** A service that could accept no login does not start. */
async function runsWithoutAuthentication({ input, terminal }: Invocation, oxConfig?: string): Promise<boolean> {
  const master = await import('#ox/master-credentials');
  if (await master.isMasterAuthenticationDisabled(oxConfig)) {
    if (input.flag('allow-unauthenticated')) return true;
    terminal.note(
      "OX's master authentication is disabled. This service demands it unless given --allow-unauthenticated.",
    );
  }
  await master.readMasterEntry(oxConfig);
  return false;
}
