import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempDirectory } from '../../../test/support/temp-directory.js';
import { isMaster, isMasterAuthenticationDisabled } from '../src/master-credentials/index.js';

const SHA = 'oxadminmaster:sha:5en6G6MezRroT3XKqkdPOmY/BfQ=';
const master = { login: 'oxadminmaster', password: 'secret' };

function directoryWith(files) {
  const directory = tempDirectory();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(directory, name), content);
  return directory;
}

test.each([
  SHA,
  `${SHA}:`,
  'oxadminmaster:{SHA-256}:xgN3UxKslw4D8hkO0GqSkLVbjg0aNyNr2sGJ4bKsjd0=:--__AAECAwQF',
  'oxadminmaster:Sha-512:B+Ca6APBIOLjBrrpzAv+Lrf3F0J51bn+Swrp9jQLSMEpfq1AZPus8J+JHKrWNvjw4bBrBxSyQTqwJ00vJTHc3w==:--__AAECAwQF',
  'oxadminmaster:bcrypt:$2a$10$VrjOG6SlDN/ReAwW/jLu9eLjnM7TeBw8580cE7EiFvWivXX5H1.Ay',
  'oxadminmaster:{CRYPT}:abNANd1rDfiNc',
  'oxadminmaster:crypt:-_95Ws4qCunDU',
])('%s takes the right credentials and no others', async (line) => {
  const directory = directoryWith({ mpasswd: `${line}\n` });
  expect(await isMaster(master, directory)).toBe(true);
  for (const wrong of [
    { ...master, password: 'Secret' },
    { ...master, password: '' },
    { ...master, password: line.split(':')[2] },
    { ...master, login: 'OXAdminMaster' },
    { login: master.login },
    { password: master.password },
  ]) {
    expect(await isMaster(wrong, directory)).toBe(false);
  }
});

test.each([
  ['sha', 'oxadminmaster:sha:9Rfd8dMqES/xrVXGbRsSyzjn6Pc=', 'pässwörd'],
  ['crypt, of which eight bytes count', 'oxadminmaster:crypt:xyn1r77gvFX.M', 'pässwö and more'],
])('a password is hashed as UTF-8 by %s', async (_, mpasswd, password) => {
  expect(await isMaster({ ...master, password }, directoryWith({ mpasswd }))).toBe(true);
});

test.each([
  ['comments and text', `# written: today\n\nnot an entry\n${SHA}`],
  ['CRLF and a byte-order mark', `\ufeff${SHA}\r\n`],
  ['spaces', ` ${SHA.replaceAll(':', ' : ')} \n`],
  ['UTF-16', Buffer.from(`\ufeff${SHA}\r\n`, 'utf16le')],
  ['a Latin-1 comment', Buffer.from(`# geändert\n${SHA}\n`, 'latin1')],
])('a file with %s is read', async (_, mpasswd) => {
  expect(await isMaster(master, directoryWith({ mpasswd }))).toBe(true);
});

test('only the first entry counts', async () => {
  const directory = directoryWith({ mpasswd: `other:crypt:abNANd1rDfiNc\n${SHA}\n` });
  expect(await isMaster(master, directory)).toBe(false);
});

test.each([
  ['', 'names no master administrator'],
  ['oxadminmaster:hunter2', 'is not of the form login:mechanism:hash in line 1'],
  ['#\noxadminmaster:hunter2:x', 'has a mechanism other than bcrypt, crypt, sha, sha-256, sha-512 in line 2'],
  ['oxadminmaster:bcrypt:hunter2', 'has a damaged bcrypt hash in line 1'],
])('%j is refused by name, without quoting it', async (mpasswd, cause) => {
  const error = await isMaster(master, directoryWith({ mpasswd })).catch((caught) => caught);
  expect(error.message).toContain(cause);
  expect(error.message).not.toContain('hunter2');
});

test("the login's case is ignored only if the setting for users says so", async () => {
  const shouting = { ...master, login: 'OXADMINMASTER' };
  const [on, off] = ['AUTO_TO_LOWERCASE_UID=true', 'AUTO_TO_LOWERCASE_UID=false'];
  const forUsers = directoryWith({ mpasswd: SHA, 'AdminUser.properties': on, 'Resource.properties': off });
  const forResources = directoryWith({ mpasswd: SHA, 'AdminUser.properties': off, 'Resource.properties': on });
  expect(await isMaster(shouting, forUsers)).toBe(true);
  expect(await isMaster(shouting, forResources)).toBe(false);
});

test('authentication is on unless AdminDaemon.properties turns it off', async () => {
  const off = { 'AdminDaemon.properties': 'MASTER_AUTHENTICATION_DISABLED = TRUE \r\n' };
  expect(await isMasterAuthenticationDisabled(directoryWith(off))).toBe(true);
  expect(await isMasterAuthenticationDisabled(directoryWith({}))).toBe(false);
});
