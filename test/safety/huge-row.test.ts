// @module-tag slow
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { emptyInstallation, runCli, tempPath } from '../support/index.js';

// A row of 60 MiB in a heap of 256 MB, scaled down to fit the usual max_allowed_packet. Beside the program, either heap
// has room for the text once, at two bytes a character, and not twice.
const BYTES = 14 * 2 ** 20;
const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=80' };
const LINE = "It's 5 €, or so they say\n";

test('no command needs a second copy of a huge row on the heap', async () => {
  const installation = await emptyInstallation();
  await installation.sql('ALTER TABLE prg_contacts MODIFY field17 LONGTEXT');
  const context = await installation.addContext({ id: 1 });
  await installation.addContext({ id: 2 });
  const { id, folders } = await context.addUser({ login: 'anna' });
  const contact = { fid: folders.contacts, created_from: id, changed_from: id };
  const lines = Math.floor(BYTES / Buffer.byteLength(LINE));
  await context.insert('prg_contacts', [
    { ...contact, intfield01: 50, field01: 'Long note' },
    { ...contact, intfield01: 51, field01: 'Large picture', intfield04: 1 },
  ]);
  await context.insert('prg_contacts_image', { intfield01: 51, mime_type: 'image/png' });
  await installation.sql('UPDATE prg_contacts SET field17 = REPEAT(?, ?) WHERE intfield01 = 50', [LINE, lines]);
  await installation.sql("UPDATE prg_contacts_image SET image1 = REPEAT('abc', ?)", [Math.floor(BYTES / 3)]);

  // The UI keeps drafts among its settings. These are parsed as JSON, and so held several times.
  const draft = Buffer.from(JSON.stringify({ draft: 'Dear Ben, '.repeat(400_000) }));
  await context.insert('jsonStorage', { user: id, serviceId: 'com.openexchange.jslob.config', id: 'io.ox/mail' });
  await installation.sql('UPDATE jsonStorage SET data = ?', [draft]);

  const [archive, extracted] = [tempPath('anna.zip'), tempPath('anna')];
  const run = async (code: number, ...args: (string | number)[]) => {
    const result = await runCli(args, { on: installation, env: SMALL_HEAP });
    expect.soft(result.code, `${args[0]}: ${result.stderr.slice(0, 2000)}`).toBe(code);
    return result;
  };
  await run(0, 'export', '--context', 1, '--user', 'anna', '--include', 'all', '-o', archive);
  await run(0, 'inspect', archive, '--list', 'contacts');
  await run(0, 'redact', archive, '-o', tempPath('ticket.zip'));
  await run(0, 'extract', archive, '-o', extracted);
  await run(0, 'import', archive, '--context', 2);

  const whole = 'SELECT field17 = BINARY REPEAT(?, ?) FROM prg_contacts WHERE cid = 2 AND field17 IS NOT NULL';
  expect(await installation.values(whole, [LINE, lines])).toEqual([[1]]);
  const cards = readFileSync(join(extracted, 'Contacts', 'Contacts.vcf'), 'utf8');
  expect(cards.split('\r\n').every((line) => Buffer.byteLength(line) <= 75)).toBe(true);
  const unfolded = cards.replaceAll('\r\n ', '');
  expect(unfolded.includes(`NOTE:${"It's 5 €\\, or so they say\\n".repeat(lines)}\r\n`)).toBe(true);
  expect(unfolded.includes(`${'YWJj'.repeat(Math.floor(BYTES / 3))}\r\n`)).toBe(true);

  await installation.sql("UPDATE prg_contacts SET field17 = CONCAT(field17, '!') WHERE cid = 2");
  const { stdout } = await run(5, 'verify', archive, '--context', 2, '--user', 'anna');
  expect(stdout).toMatch(/"Long note".* differs in field17/);
});
