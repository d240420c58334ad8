import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DatabaseServer } from './database-server.js';

const MASTER_ADMIN = { login: 'oxadminmaster', password: 'secret' } as const;
const MASTER_PASSWORD_HASH = 'bcrypt:$2a$10$VrjOG6SlDN/ReAwW/jLu9eLjnM7TeBw8580cE7EiFvWivXX5H1.Ay';

const DBCONNECTOR = `com.mysql.jdbc:
  useUnicode: true
  characterEncoding: UTF-8
  useTimezone: true
  serverTimezone: UTC
  connectTimeout: 15000
  socketTimeout: 15000
  useSSL: false
  requireSSL: false
  verifyServerCertificate: false
`;

const SECRET_PROPERTIES = `com.openexchange.secret.secretSource="<password>"
com.openexchange.secret.secretRandom=0c1f6f0e-5a3b-4d7c-9e21-7b8a4c6d2f10
`;

/** Writes what an OX host has in /opt/open-xchange/etc, as far as usercopy reads it. */
export function writeOxConfig(directory: string, server: DatabaseServer, configdb: string): void {
  const connection = (role: string) => `${role}DriverClass=com.mysql.jdbc.Driver
${role}Url=jdbc:mysql://${server.host}:${server.port}/${configdb}
${role}Property.1=user=${server.user}
${role}Property.2=password=${server.password.replaceAll('\\', '\\\\')}
`;
  const files = {
    'configdb.properties': `${connection('read')}\n${connection('write')}`,
    'dbconnector.yaml': DBCONNECTOR,
    mpasswd: `${MASTER_ADMIN.login}:${MASTER_PASSWORD_HASH}\n`,
    'secret.properties': SECRET_PROPERTIES,
  };
  mkdirSync(directory, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(directory, name), text, { mode: 0o600 });
}
