import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  exportSample,
  freePort,
  type Installation,
  importSample,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  snapshot,
  TARGET_CONTEXT,
  tempPath,
} from '../support/index.js';

let source: Installation;
let archive: string;
beforeAll(async () => {
  source = await sampleSource();
  archive = await exportSample(source);
});

function expectFailure({ code, stderr }, exitCode, ...causes) {
  for (const cause of causes) expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(code).toBe(exitCode);
}

describe('a failed export names the cause and leaves no file', () => {
  async function failedExport(context, user, { on = source, flags = [] } = {}) {
    const output = tempPath('user.zip');
    const result = await runCli(['export', '--context', context, '--user', user, '--output', output, ...flags], { on });
    expect(readdirSync(dirname(output))).toEqual([]);
    return result;
  }

  test('for an unknown user', async () => {
    expectFailure(await failedExport(SOURCE_CONTEXT, 'nobody'), 4, /nobody/, /7001/);
  });

  test('for a login in another case', async () => {
    expectFailure(await failedExport(SOURCE_CONTEXT, 'Anna'), 4, /Anna/);
  });

  test('for an unknown context', async () => {
    expectFailure(await failedExport(999, 'anna'), 4, /context.*999/i);
  });

  test('for an unreachable database, without showing its password', async () => {
    const port = await freePort();
    const result = await failedExport(SOURCE_CONTEXT, 'anna', {
      flags: ['--configdb', `mysql://ox:hunter2@127.0.0.1:${port}/configdb`],
    });
    expectFailure(result, 1, `127.0.0.1:${port}`, /refused|reach/i);
    expect(result.stderr + result.stdout).not.toContain('hunter2');
  });

  test('for missing files, listing all; --skip-missing-files goes on without them', async () => {
    const damaged = await sampleSource();
    for (const location of ['00/00/01', '00/00/02'])
      rmSync(join(damaged.context(SOURCE_CONTEXT).store.directory, location));
    expectFailure(
      await failedExport(SOURCE_CONTEXT, 'anna', { on: damaged }),
      1,
      'bytes.bin',
      'receipts.csv',
      '--skip-missing-files',
    );

    const { target, result } = await importSample(
      await sampleTarget(),
      await exportSample(damaged, 'anna', ['--skip-missing-files']),
    );
    expect(JSON.stringify(result.report)).toContain('bytes.bin');
    expect(JSON.stringify(result.report)).toContain('receipts.csv');
    expect(
      await target.values(
        `SELECT file_store_location FROM infostore_document WHERE infostore_id > 10000 AND title = 'bytes.bin' AND file_store_location IS NOT NULL`,
      ),
    ).toEqual([]);
    expect(await target.values('SELECT filename FROM prg_attachment WHERE id > 9900 AND module = 4')).toEqual([]);
    expect(await target.values('SELECT SUM(number_of_attachments) FROM task WHERE id > 9700')).toEqual([['0']]);
  });
});

test('an export does not overwrite a file', async () => {
  const output = tempPath('user.zip');
  writeFileSync(output, 'precious');
  expectFailure(
    await runCli(['export', '--context', SOURCE_CONTEXT, '--user', 'anna', '--output', output], { on: source }),
    2,
    output,
    '--force',
  );
  expect(readFileSync(output, 'utf8')).toBe('precious');
});

describe('a failed import names the cause and leaves no row and no file', () => {
  async function failedImport({ sql, file = archive, context = TARGET_CONTEXT }) {
    const target = await sampleTarget();
    if (sql) await target.sql(sql);
    const before = await snapshot(target, { sequences: false });
    const result = await runCli(['import', file, '--context', context], { on: target });
    expect(await snapshot(target, { sequences: false })).toEqual(before);
    return result;
  }

  test('for an unknown context', async () => {
    expectFailure(await failedImport({ context: 'nowhere.example' }), 4, /context.*nowhere\.example/i);
  });

  test('for a taken login', async () => {
    expectFailure(
      await failedImport({ sql: "UPDATE login2user SET uid = 'anna' WHERE uid = 'tom'" }),
      4,
      /anna.*taken/,
      '--login',
    );
  });

  test('for too little quota', async () => {
    expectFailure(await failedImport({ sql: 'UPDATE configdb.context SET quota_max = 1400' }), 4, /quota/i);
  });

  test('for an unreachable user database', async () => {
    const port = await freePort();
    expectFailure(
      await failedImport({ sql: `UPDATE configdb.db_pool SET url = 'jdbc:mysql://127.0.0.1:${port}'` }),
      1,
      `127.0.0.1:${port}`,
    );
  });

  test('for a row that the database rejects after files and other rows are written', async () => {
    const sql =
      "CREATE TRIGGER reject BEFORE INSERT ON infostore_document FOR EACH ROW SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'No room for documents'";
    expectFailure(await failedImport({ sql }), 1, 'No room for documents');
  });

  test('for a file that does not exist', async () => {
    const file = tempPath('absent.zip');
    expectFailure(await failedImport({ file }), 2, file);
    expect(existsSync(file)).toBe(false);
  });

  test('for a file that is no archive', async () => {
    const file = tempPath('notes.zip');
    writeFileSync(file, 'These are notes, and no archive.\n');
    expectFailure(await failedImport({ file }), 3, /not a.*(zip|archive)/i);
  });
});

test('--json gives a failure as one object with a code and a message', async () => {
  const result = await runCli(
    ['export', '--context', SOURCE_CONTEXT, '--user', 'nobody', '--output', tempPath('user.zip'), '--json'],
    { on: source },
  );
  expect(result.json()).toMatchObject({
    ok: false,
    error: { code: expect.stringMatching(/^[a-z-]+$/), message: expect.stringContaining('nobody') },
  });
  expect(result.code).toBe(4);
});
