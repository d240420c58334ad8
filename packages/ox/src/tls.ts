import mysql, { type Connection, type ConnectionOptions } from 'mysql2';
import type { TlsSettings } from './config/driver-options.js';
import { isDatabaseError } from './database-error.js';

/** Starts the driver's connection, with the checks that the TLS mode asks for. */
export function createDriver(options: ConnectionOptions, tls: TlsSettings | undefined): Connection {
  if (!tls) return mysql.createConnection(options);
  const { mode, ...pem } = tls;
  const ssl = { ...pem, rejectUnauthorized: mode.startsWith('verify'), verifyIdentity: mode === 'verify_identity' };
  const driver = mysql.createConnection({ ...options, ssl });
  // The driver does not tell TLS an IP address. Node then takes the name from the socket, or else assumes `localhost`.
  Object.assign((driver as unknown as { stream: object }).stream, { _host: options.host });
  return driver;
}

/** Whether a failed attempt to connect is to be repeated without TLS, as OX's driver would. */
export function mayDoWithoutTls(tls: TlsSettings | undefined, error: unknown): boolean {
  return tls?.mode === 'preferred' && isDatabaseError(error, 'HANDSHAKE_NO_SSL_SUPPORT');
}
