import { readFile } from 'node:fs/promises';
import { codeOf, messageOf, UsageError } from '#errors';
import type { DatabaseTls } from '../installation-options.js';
import type { ConfigFile } from './config-directory.js';

const DEFAULT_CONNECT_TIMEOUT_MS = 15_000;

/** Options of OX's JDBC driver, by name. */
export type DriverOptions = ReadonlyMap<string, string>;

export interface TlsSettings {
  /** PEM text. */
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly verify: boolean;
}

export async function parseConnectorFile(file: ConfigFile | undefined): Promise<DriverOptions> {
  if (!file) return new Map();
  const { parseDocument } = (await import('yaml')).default;
  // OX's parser lets the last of two equal keys win, and takes a lone CR for the end of a line.
  const document = parseDocument(file.text.replace(/\r\n?/g, '\n'), {
    version: '1.1',
    uniqueKeys: false,
    logLevel: 'error',
  });
  const [error] = document.errors;
  if (error || file.text.includes('\0')) {
    // The parser's message quotes the line, which may hold a password.
    const cause = file.text.includes('\0')
      ? 'is not in UTF-8'
      : `is not valid YAML at line ${error?.linePos?.[0].line}`;
    throw new UsageError('invalid-ox-config', `${file.path} ${cause}. OX cannot read it either: correct it.`);
  }
  const root: Record<string, unknown> | null = document.toJS();
  const options = [root?.['com.mysql.jdbc'], root?.['com.mysql.cj.jdbc']].find((map) => map && typeof map === 'object');
  return new Map(Object.entries(options ?? {}).map(([name, value]) => [name, String(value ?? '')]));
}

/** The driver's 0 means no limit, which a command that nobody watches must not have. */
export function connectTimeoutOf(options: DriverOptions): number {
  const milliseconds = Number(options.get('connectTimeout'));
  return milliseconds > 0 ? Math.min(milliseconds, 2 ** 31 - 1) : DEFAULT_CONNECT_TIMEOUT_MS;
}

/** The TLS that OX's driver would use. */
export function tlsOf(options: DriverOptions): TlsSettings | undefined {
  const isOn = (name: string) => /^(true|yes)$/i.test(options.get(name)?.trim() ?? '');
  const mode = options.get('sslMode')?.trim().toLowerCase();
  if (mode ? mode.startsWith('disable') : !isOn('useSSL')) return undefined;
  const verify = mode ? mode.startsWith('verify') : isOn('verifyServerCertificate');
  const keystore = ['clientCertificateKeyStoreUrl', ...(verify ? ['trustCertificateKeyStoreUrl'] : [])].find((name) =>
    options.get(name),
  );
  if (keystore) {
    throw new UsageError(
      'java-keystore',
      `OX's database connection uses a Java keystore (${keystore}), which usercopy cannot read. ` +
        'Give its content as PEM files with --db-tls-ca, --db-tls-cert and --db-tls-key.',
    );
  }
  return { verify };
}

export async function readTlsFiles({ ca, cert, key, verify = true }: DatabaseTls): Promise<TlsSettings> {
  if ((cert === undefined) !== (key === undefined)) {
    throw new UsageError('invalid-db-tls', 'A client certificate needs both --db-tls-cert and --db-tls-key.');
  }
  return {
    ...(ca !== undefined && { ca: await readPem(ca, '--db-tls-ca', 'CERTIFICATE') }),
    ...(cert !== undefined && { cert: await readPem(cert, '--db-tls-cert', 'CERTIFICATE') }),
    ...(key !== undefined && { key: await readPem(key, '--db-tls-key', 'PRIVATE KEY') }),
    verify,
  };
}

async function readPem(path: string, flag: string, label: string): Promise<string> {
  const text = await readFile(path, 'utf8').catch((error) => {
    throw new UsageError(
      'invalid-db-tls',
      `Cannot read ${path} (${codeOf(error) ?? messageOf(error)}). Check the path given to ${flag}.`,
    );
  });
  if (!text.includes(`${label}-----`)) {
    throw new UsageError(
      'invalid-db-tls',
      `${path} holds no ${label.toLowerCase()} in PEM form, which ${flag} needs. Convert a keystore or a DER file with keytool or openssl.`,
    );
  }
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(text) && label !== 'CERTIFICATE') {
    throw new UsageError(
      'invalid-db-tls',
      `The key in ${path} has a passphrase. Give ${flag} a copy without one (openssl pkey).`,
    );
  }
  return text.replace(/^\uFEFF/, '');
}
