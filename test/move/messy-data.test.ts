import { sql } from 'kysely';
import { beforeAll, describe, expect, test } from 'vitest';
import { withSite } from '#move';
import {
  CALENDAR_ACCOUNT,
  CONTACT,
  cliJson,
  EVENT,
  exportSample,
  MAIL_ACCOUNT,
  type Move,
  moveUser,
  onCleanup,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  startMariadb,
  TARGET_CONTEXT,
  USER,
} from '../support/index.js';

const ANNA = `cid = ${SOURCE_CONTEXT} AND user = ${USER.anna}`;
const BROKEN_JSON = '{"name":"Holidays","url":"https://example.com/feed",}';

describe('a user with leftovers of earlier releases', () => {
  let move: Move;
  const reported = (code) => move.report.filter((item) => item.code === code).flatMap(({ examples }) => examples);

  beforeAll(async () => {
    move = await moveUser({
      exportFlags: ['--include', 'all'],
      async prepare(source) {
        await source.sql(`UPDATE calendar_account SET internalConfig = ? WHERE ${ANNA} AND id = ?`, [
          BROKEN_JSON,
          CALENDAR_ACCOUNT.ical,
        ]);
        await source.sql(`UPDATE calendar_account SET userConfig = ? WHERE ${ANNA} AND id = ?`, [
          BROKEN_JSON,
          CALENDAR_ACCOUNT.google,
        ]);
        await source.sql(
          "UPDATE calendar_attendee SET uri = 'mailto:former@source.example', member = 'urn:uuid:x' WHERE cid = ? AND event = ? AND entity = ?",
          [SOURCE_CONTEXT, EVENT.dentist, USER.anna],
        );
        await source.context(SOURCE_CONTEXT).insert('prg_contacts', {
          intfield01: 7298,
          fid: 6,
          userid: USER.anna,
          created_from: USER.anna,
          field01: 'Twin',
        });
        const props = {
          id: `default${MAIL_ACCOUNT.imap}%2FINBOX%2F4711`,
          folder_id: `default${MAIL_ACCOUNT.unified}/INBOX`,
        };
        await source.sql(`UPDATE jsonStorage SET data = ? WHERE ${ANNA} AND id = 'io.ox/portal'`, [
          JSON.stringify({ widgets: { user: { stickymail_0: { type: 'stickymail', props } } } }),
        ]);
      },
    });
  });

  test('verifies', async () => {
    expect(
      await cliJson(['verify', move.archive, '--context', TARGET_CONTEXT, '--user', 'anna'], { on: move.target }),
    ).toMatchObject({ equal: true });
  });

  test("keeps a feed's configuration that is no JSON, and says so", async () => {
    const query =
      "SELECT CAST(internalConfig AS CHAR) FROM calendar_account WHERE cid = @cid AND user = @user AND provider = 'ical'";
    expect(await move.target.values(query)).toEqual([[BROKEN_JSON]]);
    expect(reported('calendar-cache-kept')).toEqual(['ical calendar 7862']);
    expect(reported('calendar-account-unreadable')).toEqual(['calendar account 7863 "google"']);
  });

  test('is told of changes to her own attendee entries', () => {
    expect(reported('attendee-address-replaced')).toContain('event 7501');
    expect(reported('invitation-through-group')).toContain('event 7501');
  });

  test('takes the contact that her account names, and leaves its twin', async () => {
    expect(
      await move.target.values(
        'SELECT COUNT(*) + 0e0 FROM prg_contacts WHERE cid = @cid AND fid = 6 AND userid = @user',
      ),
    ).toEqual([[1]]);
    expect(reported('second-own-contact')).toEqual(['contact 7298']);
  });

  test('finds the mail that she pinned from Unified Mail', async () => {
    const [[data]] = await move.target.values(
      "SELECT CAST(data AS CHAR) FROM jsonStorage WHERE cid = @cid AND user = @user AND id = 'io.ox/portal'",
    );
    expect(JSON.parse(data).widgets.user.stickymail_0.props).toEqual({
      id: 'default10101%2FINBOX%2F4711',
      folder_id: 'default10104/INBOX',
    });
  });

  test('differs once her last contact has another ID', async () => {
    await move.target.sql(
      "UPDATE prg_contacts SET intfield01 = intfield01 + 50 WHERE cid = @cid AND field01 = 'Lost Card' AND created_from = @user",
    );
    expect(
      (await runCli(['verify', move.archive, '--context', TARGET_CONTEXT, '--user', 'anna'], { on: move.target })).code,
    ).toBe(5);
  });
});

test('--email reaches an own contact without an address, and names an alias that is missing', async () => {
  const [source, target] = [await sampleSource(), await sampleTarget()];
  await source.sql('UPDATE prg_contacts SET field65 = NULL WHERE cid = ? AND intfield01 = ?', [
    SOURCE_CONTEXT,
    CONTACT.anna,
  ]);
  await source.sql(`DELETE FROM user_alias WHERE ${ANNA}`);
  const flags = ['--context', TARGET_CONTEXT, '--email', 'new@target.example'];
  const { userId, changes } = await cliJson(['import', await exportSample(source), ...flags], { on: target });
  expect(await target.values('SELECT field65 FROM prg_contacts WHERE fid = 6 AND userid = ?', [userId])).toEqual([
    ['new@target.example'],
  ]);
  expect(changes).toContainEqual(
    expect.objectContaining({ code: 'address-not-an-alias', examples: ['new@target.example'] }),
  );
});

test('a dry run finds a counter that lags behind the IDs in use', async () => {
  const [source, target] = [await sampleSource(), await sampleTarget()];
  await target.context(TARGET_CONTEXT).insert('prg_contacts', { intfield01: 9203, fid: 7312, created_from: 2 });
  await target.sql('UPDATE sequence_contact SET id = 9200 WHERE cid = ?', [TARGET_CONTEXT]);
  const { code, stderr } = await runCli(
    ['import', await exportSample(source), '--context', TARGET_CONTEXT, '--dry-run'],
    { on: target },
  );
  expect(stderr).toContain('sequence_contact of context 42 hands out 9203, which prg_contacts already has.');
  expect(code).toBe(4);
});

test('a server that keeps table names in lower case loses no table', async () => {
  const server = await startMariadb({ args: ['--lower-case-table-names=1'] });
  onCleanup(server.stop);
  const [source, target] = [await sampleSource({ server }), await sampleTarget({ server })];
  const { userId } = await cliJson(['import', await exportSample(source), '--context', TARGET_CONTEXT], { on: target });
  expect(await target.values('SELECT COUNT(*) + 0e0 FROM oauthAccounts WHERE user = ?', [userId])).toEqual([[2]]);
});

test("the server waits a day for a snapshot's reader, and ends the session of a dead host after 15 minutes", async () => {
  const { oxConfig } = await sampleSource();
  const { rows } = await withSite({ oxConfig }, (site) =>
    site.withContext(SOURCE_CONTEXT, (context) =>
      context.inSnapshot(undefined, () =>
        sql`SELECT @@net_write_timeout AS reader, @@wait_timeout AS silence`.execute(context.db),
      ),
    ),
  );
  expect(rows).toEqual([{ reader: '86400', silence: '900' }]);
});
