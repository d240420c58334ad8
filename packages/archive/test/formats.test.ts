import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { jsonSchemas, SCHEMA_DIRECTORY } from '../../../scripts/generate-json-schemas.js';
import { zipOf } from '../../../test/support/edit-archive.js';
import { tempPath } from '../../../test/support/temp-directory.js';
import { DEFAULT_LIMITS } from '../src/index.js';
import { readAll } from './sample-archive.js';

const specification = readFileSync(new URL('../README.md', SCHEMA_DIRECTORY), 'utf8');

test('the JSON Schemas are what scripts/generate-json-schemas.ts writes', () => {
  const kept = readdirSync(SCHEMA_DIRECTORY).map((name) => [
    name,
    readFileSync(new URL(name, SCHEMA_DIRECTORY), 'utf8'),
  ]);
  expect(Object.fromEntries(kept)).toEqual(jsonSchemas());
});

test('the manifest in the specification describes an archive that opens', async () => {
  const path = tempPath('specified.zip');
  const entries = [
    { name: 'manifest.json', content: /```json\n(.*?)```/s.exec(specification)[1] },
    { name: 'report.json', content: '{"items":[]}' },
    { name: 'blobs/index.ndjson', content: '' },
    { name: 'data/contacts/prg_contacts.ndjson', content: '' },
  ];
  writeFileSync(path, zipOf(entries));
  expect(await readAll(path)).toMatchObject({ rows: [], files: [], report: [], source: { login: 'anna' } });
});

test('the default limits are those of the specification', () => {
  expect(DEFAULT_LIMITS).toEqual({
    entries: 100_000,
    lineLength: 134_217_728,
    manifestSize: 16_777_216,
    jsonDepth: 64,
    unpackedSize: 4_398_046_511_104,
  });
  const defaults = specification.match(/(?<=^\| `[a-z-]+` +\|.*\| )[\d,]+( [MT]iB)?(?= +\|$)/gm);
  expect(defaults).toEqual(['100,000', '128 MiB', '16 MiB', '64', '4 TiB']);
});
