import { readFile } from 'node:fs/promises';
import { codeOf, messageOf, UsageError } from '#errors';
import { canonicalZone, UTC } from '../datetime.js';
import type { DatabaseTls } from '../installation-options.js';
import { CONNECTOR_FILE, type ConfigFile } from './config-directory.js';
import { isYamlMap, parseYamlMap, textEntries } from './yaml.js';

const DEFAULT_CONNECT_TIMEOUT_MS = 15_000;

/** Stands for the zone of the database server. */
export const SERVER_ZONE = 'SERVER';
/** Stands for a zone that may well be another than UTC, but that no file tells. */
export const UNKNOWN_ZONE = 'unknown';

/** Options of OX's JDBC driver, by name. */
export type DriverOptions = ReadonlyMap<string, string>;

/** The driver's `sslMode`s that use TLS. `preferred` does without it if the server has none. */
const TLS_MODES = ['preferred', 'required', 'verify_ca', 'verify_identity'] as const;
type TlsMode = (typeof TLS_MODES)[number];

export interface TlsSettings {
  /** PEM text. */
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly mode: TlsMode;
}

export async function parseConnectorFile(file: ConfigFile | undefined): Promise<DriverOptions> {
  const root = file && (await parseYamlMap(file));
  const options = [root?.get('com.mysql.jdbc'), root?.get('com.mysql.cj.jdbc')].find(isYamlMap);
  return options ? textEntries(options) : new Map();
}

/** The driver's 0 means no limit, which a command that nobody watches must not have. */
export function connectTimeoutOf(options: DriverOptions): number {
  const milliseconds = Number(options.get('connectTimeout'));
  return milliseconds > 0 ? Math.min(milliseconds, 2 ** 31 - 1) : DEFAULT_CONNECT_TIMEOUT_MS;
}

function isOn(options: DriverOptions, name: string): boolean {
  return /^(true|yes)$/i.test(options.get(name)?.trim() ?? '');
}

function invalidOption(name: string, value: string, expected: string): UsageError {
  return new UsageError(
    'invalid-ox-config',
    `${CONNECTOR_FILE} sets ${name} to ${JSON.stringify(value)}, which OX cannot use either. Set it to ${expected}.`,
  );
}

/** The zone in which OX's driver writes DATETIME columns. */
export function timeZoneOf(options: DriverOptions): string {
  const option = options.has('connectionTimeZone') ? 'connectionTimeZone' : 'serverTimezone';
  const name = options.get(option)?.trim() ?? UTC;
  const ignoresZone = options.has('preserveInstants') && !isOn(options, 'preserveInstants');
  // The driver then uses the zone of OX's Java process.
  if (name === '' || name === 'LOCAL' || ignoresZone) return UNKNOWN_ZONE;
  const zone = name === SERVER_ZONE ? name : canonicalZone(name);
  if (!zone) throw invalidOption(option, name, 'a time zone, such as UTC or Europe/Berlin');
  return zone;
}

function tlsModeOf(options: DriverOptions): TlsMode | undefined {
  const named = options.get('sslMode')?.trim();
  if (!named) {
    if (!isOn(options, 'useSSL')) return undefined;
    if (isOn(options, 'verifyServerCertificate')) return 'verify_ca';
    return isOn(options, 'requireSSL') ? 'required' : 'preferred';
  }
  const spelled = named.toLowerCase().replace('-', '_');
  // MariaDB's driver has other words for the same modes.
  const mode = TLS_MODES.find(
    (known) => known === ({ trust: 'required', verify_full: 'verify_identity' }[spelled] ?? spelled),
  );
  if (mode || spelled.startsWith('disable')) return mode;
  throw invalidOption('sslMode', named, 'DISABLED, PREFERRED, REQUIRED, VERIFY_CA or VERIFY_IDENTITY');
}

/**
 * The TLS that OX's driver would use, unless the command line has `given` some. An authority given there takes the
 * place of OX's trust store, so the host name is not checked if OX does not check it.
 */
export function tlsOf(options: DriverOptions, given: TlsSettings | undefined): TlsSettings | undefined {
  if (given && (!given.ca || given.mode !== 'verify_identity')) return given;
  const mode = tlsModeOf(options);
  if (given) return mode === 'verify_ca' ? { ...given, mode } : given;
  if (!mode) return undefined;
  const verify = mode.startsWith('verify');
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
  return { mode };
}

export async function readTlsFiles({ ca, cert, key, verify = true }: DatabaseTls): Promise<TlsSettings> {
  if ((cert === undefined) !== (key === undefined)) {
    throw new UsageError('invalid-db-tls', 'A client certificate needs both --db-tls-cert and --db-tls-key.');
  }
  return {
    ...(ca !== undefined && { ca: await readPem(ca, '--db-tls-ca', 'CERTIFICATE') }),
    ...(cert !== undefined && { cert: await readPem(cert, '--db-tls-cert', 'CERTIFICATE') }),
    ...(key !== undefined && { key: await readPem(key, '--db-tls-key', 'PRIVATE KEY') }),
    mode: verify ? 'verify_identity' : 'required',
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
