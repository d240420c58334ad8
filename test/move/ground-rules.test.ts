import { beforeAll, describe, expect, test } from 'vitest';
import {
  archiveEntries,
  cliJson,
  type Move,
  moveUser,
  NOT_HERS,
  rowsOnlyIn,
  SCHEMA_VERSIONS,
  type Snapshot,
  snapshot,
} from '../support/index.js';

/** Hold random values, in which any digits may occur. */
const RANDOM_COLUMNS = ['uuid', 'vCardId', 'file_id', 'file_store_location', 'file_md5sum', 'checksum', 'salt'];
const RANDOM_TEXT = /hashed\/[\w/]+|(?<!urn:uuid:)\b[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;
/** An ID of the source, or its context in either layout of resource IDs. */
const SOURCE_ID = /(?<!\d)7\d{3}(?!\d)|urn:uuid:(00001b59|00000000-1b59)/;

const asText = (value) =>
  /^0x[0-9a-f]*$/.test(value) ? Buffer.from(value.slice(2), 'hex').toString('latin1') : String(value);

const CASES = SCHEMA_VERSIONS.flatMap((version) => [
  { version, exportFlags: [] },
  { version, exportFlags: ['--include', 'all'] },
]);

describe.each(CASES)('a move in $version with $exportFlags', ({ version, exportFlags }) => {
  let move: Move;
  let after: Snapshot;
  /** Every value and file that the import wrote, each after its place. */
  let written: string[];
  beforeAll(async () => {
    move = await moveUser({ version, exportFlags });
    after = await snapshot(move.target, { sequences: false });
    const cells = Object.entries(await move.newRows()).flatMap(([table, rows]) =>
      rows.flatMap((row) =>
        Object.entries(row)
          .filter(([column]) => !RANDOM_COLUMNS.includes(column))
          .map(([column, value]) => `${table}.${column}: ${asText(value).replace(RANDOM_TEXT, '')}`),
      ),
    );
    const files = Object.keys(after.files)
      .filter((path) => !(path in move.targetBefore.files))
      .map((path) => `file: ${move.read(path.replace('42_ctx_store/', ''))}`);
    written = [...cells, ...files];
  });

  test('leaves no ID of the source anywhere, not even inside a string or a file', () => {
    expect(written).toContain('login2user.uid: anna');
    // The marker says where the copy came from.
    expect(written.filter((text) => SOURCE_ID.test(text))).toEqual([
      expect.stringMatching(/^user_attribute\.value: \{"importId"/),
    ]);
  });

  test('copies nothing of a colleague, a public folder or another context', () => {
    expect(written.filter((text) => text.includes(NOT_HERS))).toEqual([]);
  });

  test('puts none of that into the rows and files of the archive either', async () => {
    const entries = Object.entries(await archiveEntries(move.archive)).filter(([name]) => !name.startsWith('report'));
    expect(entries.filter(([, bytes]) => bytes.includes(NOT_HERS)).map(([name]) => name)).toEqual([]);
  });

  test('writes only into the target context', () => {
    expect(written.filter((text) => /^\w+\.cid: (?!42$)|^configdb\./.test(text))).toEqual([]);
  });

  test('leaves the source as it was', async () => {
    expect(await snapshot(move.source)).toEqual(move.sourceBefore);
  });

  test("leaves the target's other users as they were", () => {
    const {
      filestore_usage,
      oxfolder_tree = [],
      replicationMonitor: _,
      ...changed
    } = rowsOnlyIn(move.targetBefore, after);
    expect(changed).toEqual({});
    expect(filestore_usage).toMatchObject([{ user: 0 }]);
    // OX stamps a folder that gets a child.
    expect(oxfolder_tree.filter(({ fuid }) => ![1, 9, 10].includes(fuid))).toEqual([]);
    expect(after.files).toMatchObject(move.targetBefore.files);
  });

  test('leaves every sequence at or above the IDs in use', async () => {
    const sequences = [
      ['user', 'id', 'sequence_principal'],
      ['oxfolder_tree', 'fuid', 'sequence_folder'],
      ['prg_contacts', 'intfield01', 'sequence_contact'],
      ['task', 'id', 'sequence_task'],
      ['reminder', 'object_id', 'sequence_reminder'],
      ['prg_attachment', 'id', 'sequence_attachment'],
      ['infostore', 'id', 'sequence_infostore'],
      ['user_mail_account', 'id', 'sequence_mail_service'],
      ['user_transport_account', 'id', 'sequence_mail_service'],
      ['calendar_account', 'id', 'sequence_subscriptions'],
      ['subscriptions', 'id', 'sequence_subscriptions'],
      ['genconf_attributes_strings', 'id', 'sequence_genconf'],
      ['calendar_event', 'id', 'calendar_event_sequence WHERE account = 0'],
      ['calendar_alarm', 'id', 'calendar_alarm_sequence WHERE account = 0'],
      ['calendar_conference', 'id', 'calendar_conference_sequence WHERE account = 0'],
      ['oauthAccounts', 'id', "sequenceIds WHERE type = 'com.openexchange.oauth.account'"],
      ['filestorageAccount', 'account', "sequenceIds WHERE type = 'com.openexchange.file.storage.account'"],
      ['snippet', 'id', "sequenceIds WHERE type = 'com.openexchange.snippet.mime'"],
    ];
    const beyond = sequences.map(
      ([table, id, sequence]) =>
        `SELECT '${table}', ${id} FROM \`${table}\` WHERE ${id} > (SELECT id FROM ${sequence})`,
    );
    expect(await move.target.values(beyond.join(' UNION ALL '))).toEqual([]);
  });

  test('makes an archive that is valid, and a copy that verifies', async () => {
    expect(await cliJson(['validate', move.archive])).toMatchObject({ ok: true });
    expect(
      await cliJson(['verify', move.archive, '--context', 42, '--user', 'anna'], { on: move.target }),
    ).toMatchObject({ ok: true });
  });
});
