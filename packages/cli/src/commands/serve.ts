import { UsageError } from '#errors';
import type { Command, Invocation } from '../command.js';
import type { Input } from '../input.js';
import { limitOption, readLimits } from '../options/archive.js';
import { includeOption, readIncluded } from '../options/choices.js';
import { installationOptions, readInstallation } from '../options/installation.js';

export const serveCommand: Command = {
  name: 'serve',
  summary: "Answer the SOAP calls of OX's OXUserCopyService.",
  usage: '',
  paragraphs: [
    'Serves /webservices/OXUserCopyService, its WSDL at ?wsdl, and /health. Each call must carry the master ' +
      'credentials from mpasswd in the configuration directory, runs copy, and is logged as one line of JSON on ' +
      'stdout (on stderr with --json). On SIGTERM or SIGINT it finishes or rolls back what is running, and exits with 0.',
  ],
  options: [
    { name: 'host', value: 'ADDRESS', description: 'The address to listen on. Default: 127.0.0.1.' },
    { name: 'port', value: 'N', description: 'The port to listen on; 0 takes a free one. Default: 8010.' },
    { name: 'tls-cert', value: 'FILE', description: 'Serve HTTPS with this certificate chain (PEM).' },
    { name: 'tls-key', value: 'FILE', description: 'The key of that certificate (PEM).' },
    { name: 'max-copies', value: 'N', description: 'How many copies run at once. Further calls wait. Default: 4.' },
    {
      name: 'grace',
      value: 'SECONDS',
      description: 'How long running copies may go on after a signal, before they are rolled back. Default: 60.',
    },
    {
      name: 'allow-unauthenticated',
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
  ],
  async run(invocation) {
    const { input, terminal, step } = invocation;
    const installation = readInstallation(invocation);
    const options = {
      installation,
      stateDir: input.text('state-dir'),
      include: await readIncluded(input),
      limits: readLimits(input),
      host: input.text('host') ?? '127.0.0.1',
      port: input.integer('port', { min: 0, max: 65_535 }) ?? 8010,
      maxCopies: input.integer('max-copies', { max: 1000 }) ?? 4,
      graceSeconds: input.integer('grace', { min: 0, max: 86_400 }) ?? 60,
      tls: await readTls(input),
      withoutAuthentication: await runsWithoutAuthentication(invocation, installation.oxConfig),
    };
    if (!options.tls && !/^(127\.|::1$|localhost$)/.test(options.host)) {
      terminal.errorLines([`Without --tls-cert, the master password reaches ${options.host} unencrypted.`]);
    }
    const { serve } = await import('#soap/service');
    await serve({ ...options, signal: step.signal, log: (entry) => terminal.log(entry) });
    return { data: {}, lines: [] };
  },
};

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
