import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Facts, identity, OUTSIDE, roleIn } from '#model';
import { EditableArchive, editArchive, unpackZip } from '../support/edit-archive.js';
import {
  cliJson,
  exportSample,
  fileHashes,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  TARGET_CONTEXT,
  tempPath,
} from '../support/index.js';
import { declaredTables, findIn, MARKER, readings } from './markers.js';

const ANY_MARKER = new RegExp(MARKER, 'i');
const OF_TEAMS = /^(groups|resource|resource_permissions)\./;
const ALL = ['--include', 'all'];
const isTextOrBytes = ({ type }) => /char|text|binary|blob/.test(type);
const NOTHING_KNOWN = {
  ...identity(
    { contextId: 1, members: [1] },
    new Facts(),
    () => false,
    () => {},
  ).first,
  dropped() {},
};

/** A marker in place of a reference would only make export drop the row. */
function holdsReference(table, column) {
  const role = roleIn(table.roles.get(column), { name: MARKER, file_id: MARKER });
  const isJoined = role.dangling && table.key.includes(column);
  return role.file || role.derive || isJoined || role.map?.(MARKER, NOTHING_KNOWN, {}) === OUTSIDE;
}

async function redact(archive) {
  const output = tempPath('redacted.zip');
  await cliJson(['redact', archive, '--output', output]);
  return output;
}

async function expectToImport(archive, version) {
  await cliJson(['validate', archive]);
  const on = await sampleTarget({ version });
  await cliJson(['import', archive, '--context', TARGET_CONTEXT, '--allow-redacted'], { on });
}

/** Marks every text and binary column without a reference, and every file. Distinct values stay distinct. */
async function plantMarkers(source, version) {
  await source.sql('SET foreign_key_checks = 0');
  const planted = new Set<string>();
  for (const { table, columns } of declaredTables(version)) {
    for (const { name, type } of columns.filter(isTextOrBytes)) {
      if (holdsReference(table, name) || planted.has(`${table.name}.${name}`)) continue;
      planted.add(`${table.name}.${name}`);
      const length = Math.min(24, Number(/\((\d+)\)/.exec(type)?.[1] ?? 24));
      const update = "UPDATE ?? SET ?? = LEFT(CONCAT(?, MD5(COALESCE(??, ''))), ?) WHERE cid = ?";
      await source.sql(update, [table.name, name, MARKER, name, length, SOURCE_CONTEXT]);
    }
  }
  await source.sql('UPDATE configdb.context SET name = ? WHERE cid = ?', [`${MARKER}.example`, SOURCE_CONTEXT]);
  await source.sql(`ALTER TABLE task ADD ${MARKER} VARCHAR(20) DEFAULT ?`, [MARKER]);
  for (const path of Object.keys(fileHashes(source.filestore)).map((name) => join(source.filestore, name)))
    writeFileSync(path, `${readFileSync(path, 'latin1')}${MARKER}`, 'latin1');
  return planted;
}

function markerTests(version) {
  test('no marker in a column, file or host survives, and the archive validates and imports', async () => {
    const source = await sampleSource({ version });
    const planted = await plantMarkers(source, version);
    const [[user]] = await source.values(
      'SELECT id FROM login2user WHERE cid = ? AND uid = LEFT(CONCAT(?, MD5(?)), 24)',
      [SOURCE_CONTEXT, MARKER, 'anna'],
    );
    const [plain, direct] = [tempPath('plain.zip'), tempPath('direct.zip')];
    const exporting = ['export', '--context', SOURCE_CONTEXT, '--user-id', user, ...ALL];
    await cliJson([...exporting, '--output', plain], { on: source });
    await cliJson([...exporting, '--output', direct, '--redact'], { on: source });

    const original = new EditableArchive(await unpackZip(plain));
    const unmarked = new Set(planted);
    for (const { kind, table } of declaredTables(version)) {
      for (const [column, value] of original.rows(kind, table.name).flatMap(Object.entries))
        if (readings(String(value)).some((text) => ANY_MARKER.test(text))) unmarked.delete(`${table.name}.${column}`);
    }
    // Export itself clears two, for a user without a personal filestore. Only a team has groups and rooms.
    expect([...unmarked].filter((column) => !OF_TEAMS.test(column))).toEqual([
      'user.filestore_login',
      'user.filestore_passwd',
    ]);

    for (const redacted of [await redact(plain), direct]) {
      expect(await findIn(redacted, ANY_MARKER)).toEqual([]);
      await expectToImport(redacted, version);
    }
  });

  test("no marker survives in a team's archive, with its groups and rooms", async () => {
    const source = await sampleSource({ version });
    const planted = await plantMarkers(source, version);
    await source.sql("UPDATE calendar_attendee SET cuType = 'RESOURCE' WHERE entity IN (SELECT id FROM resource)");
    const plain = tempPath('team.zip');
    await cliJson(
      ['export', '--context', SOURCE_CONTEXT, '--all-users', '--allow-foreign-filestore', ...ALL, '--output', plain],
      { on: source },
    );
    const original = new EditableArchive(await unpackZip(plain));
    expect(planted).toContain('groups.displayName');
    expect(JSON.stringify(original.rows('sharing', 'groups'))).toMatch(ANY_MARKER);
    expect(JSON.stringify(original.rows('resources', 'resource'))).toMatch(ANY_MARKER);

    const redacted = await redact(plain);
    expect(await findIn(redacted, ANY_MARKER)).toEqual([]);
    await cliJson(['validate', redacted]);
  });

  test('no marker survives in any column of an invalid archive, nor in a name or the manifest', async () => {
    const plain = await exportSample(await sampleSource({ version }), 'anna', ALL);
    const base64 = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part))).toString('base64');
    const json = JSON.stringify({ [MARKER]: [MARKER], name: MARKER, oauthId: MARKER, color: { value: MARKER } });
    const forms = [
      ...['#', '31/#', '#-1', 'default0/#', 'default#', 'cal://0/#', 'Europe/#', 'Europe/#:20240101', '/home/#'],
      ...['mailto:#@#.example', 'mailto:#%C3%A4@x', '#;#=#;CN=#;X-ENTITY=#;SENT-BY="#":#', 'uuid:"#', 'X;"#'],
      ...['imap://#:993', '#://x', '#@unifiedinbox.com', 'FREQ=DAILY;#', 'text/#', 'true\n#', '<p>#</p>', json],
    ].map((form) => form.replaceAll('#', MARKER));
    forms.push(base64(MARKER), base64(json), base64([5], deflateSync(`[${json}]`)), base64([12], `SUMMARY:${MARKER}`));

    await editArchive(
      plain,
      plain,
      (archive) => {
        for (const { kind, table, columns } of declaredTables(version)) {
          // Each real row keeps its selectors, such as a provider, in turn with every other column marked.
          const real = archive.rows(kind, table.name).slice(0, 6);
          const marked = (form, chosen) => Object.fromEntries(chosen.map(({ name }) => [name, form]));
          const structured = columns.filter(({ name }) => table.active.some(([column]) => column === name));
          const rows = forms.flatMap((form) => [
            marked(form, columns),
            ...real.map((row) => ({ ...row, ...marked(form, structured.filter(isTextOrBytes)) })),
          ]);
          archive.setRows(kind, table.name, rows);
        }
        const entry = 'data/tasks/task.ndjson';
        const broken = [MARKER, `["${MARKER}"]`, `{"title":["${MARKER}"]}`, `{"${MARKER}2":1}`, `{"${MARKER}":true}`];
        archive.setLines(entry, [...archive.lines(entry), ...broken, `{"title":"${MARKER}\\ud800"}`]);
        archive.setRows('tasks', MARKER, [{ [MARKER]: MARKER }]);
        archive.setRows(MARKER, 'task', [{ title: MARKER }]);
        const { manifest } = archive;
        Object.assign(manifest.kinds.tasks.tables.task.columns, { [MARKER]: 'text', title: `enum('${MARKER}')` });
        for (const field of [
          'installation',
          'schemaVersion',
          'contextName',
          'login',
          'email',
          'displayName',
          'timeZone',
        ])
          manifest.source[field] = MARKER;
        Object.assign(manifest, { toolVersion: `1.0.0-${MARKER}`, [MARKER]: MARKER });
        const item = { outcome: 'note', message: MARKER, action: MARKER, flag: MARKER, count: 1 };
        const examples = [MARKER, `folder 1 "${MARKER}" with ${MARKER}`, `1 in ${MARKER}`];
        const items = [
          { ...item, code: MARKER.toLowerCase(), subject: MARKER, examples },
          { ...item, code: 'stale-row', subject: `task.${MARKER}`, examples },
        ];
        archive.entries.set('report.json', Buffer.from(JSON.stringify({ items })));
        const object = { noun: MARKER, id: MARKER, name: MARKER, path: [MARKER], date: MARKER, [MARKER]: MARKER };
        const party = { noun: MARKER, name: MARKER, address: MARKER };
        const found = { object, party, rights: [MARKER], detail: MARKER, table: MARKER, [MARKER]: MARKER };
        archive.setLines(
          'report/cases.ndjson',
          items.map(({ code, subject }) => JSON.stringify({ code, subject, ...found })),
        );
      },
      { extraEntries: [{ name: `${MARKER}.txt`, content: MARKER }] },
    );

    const redacted = await redact(plain);
    expect(await findIn(redacted, ANY_MARKER)).toEqual([]);
    expect((await runCli(['validate', redacted])).code).toBe(3);
  });

  test("nothing names the sample's people or hosts, and the archive imports", async () => {
    const source = await sampleSource({ version });
    const people = /\banna\b|\bexample\b|https?:/i;
    expect(await findIn(await exportSample(source, 'anna', ALL), people)).not.toEqual([]);
    const redacted = await exportSample(source, 'anna', [...ALL, '--redact']);
    expect(await findIn(redacted, people)).toEqual([]);
    await expectToImport(redacted, version);
  });
}

describe('OX 8.19', () => markerTests('8.19'));
describe('OX 7.10.6', { tags: 'slow' }, () => markerTests('7.10.6'));
