import { createCipheriv, hash } from 'node:crypto';
import { ArchiveError } from '#errors';
import { tempPath } from '../../../test/support/temp-directory.js';
import { readArchive, writeArchive } from '../src/index.js';

export const CONTACTS = 'data/contacts/prg_contacts.ndjson';
const LINES = ['{"id":1,"name":"Zoë 🦊"}', '{"id":2,"name":""}', '{"id":3,"big":"9223372036854775807"}'];
export const FILES = [Buffer.from('hello'), Buffer.alloc(0), noise(300)];
export const REPORT = [
  { code: 'share', outcome: 'left-behind', subject: 'folders', message: 'A share.', count: 1, examples: ['Team'] },
];

/** Bytes that do not compress, the same for the same seed. */
export function noise(size, seed = 0) {
  return createCipheriv('aes-128-ctr', Buffer.alloc(16, `${seed},`), Buffer.alloc(16)).update(Buffer.alloc(size));
}

/** Stands in for large buffers, which are slow to compare. */
export function fingerprints(files) {
  return files.map((file) => hash('md5', file));
}

export async function* streamOf(...items) {
  yield* items;
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export function ending(files: readonly { length: number }[] = [], redacted = false) {
  const source = {
    installation: 'sample',
    schemaVersion: '8.19',
    contextId: 1,
    contextName: 'example',
    userId: 3,
    login: 'anna',
    email: 'anna@example.com',
    displayName: 'Anna Example',
  };
  const totals = { count: files.length, bytes: files.reduce((sum, file) => sum + file.length, 0) };
  const kinds = { contacts: { version: 1, files: totals } };
  return { head: { toolVersion: '1.2.3', redacted, source, kinds }, report: REPORT };
}

export function writeSample(output, { lines = LINES, files = FILES, redacted = false, ...options } = {}) {
  async function* blobs() {
    for (const file of files) {
      yield redacted
        ? { size: file.length }
        : { name: 'file', size: file.length, open: () => streamOf(Buffer.from(file)) };
    }
  }
  return writeArchive(output, options, async (writer) => {
    await writer.addTable('contacts', 'prg_contacts', { id: 'int', name: 'text', big: 'bigint' }, streamOf(lines));
    await writer.addBlobs(blobs());
    return ending(files, redacted);
  });
}

/** Writes the sample to a new file, and returns its path. */
export async function sampleFile(options = {}) {
  const path = tempPath('archive.zip');
  await writeSample(path, options);
  return path;
}

/** Reads all there is, and throws at the first problem. */
export function readAll(input, options = {}) {
  return readArchive(input, options, async (archive) => {
    const refuse = (problems) => {
      if (problems.length > 0) throw new ArchiveError(problems[0].code, problems[0].message, { problems });
    };
    refuse(archive.entryProblems);
    const rows = (await collect(archive.rows('contacts', 'prg_contacts'))).flat();
    refuse(await archive.checkBlobs());
    const files = [];
    for await (const blob of archive.blobs()) files.push(Buffer.concat(await collect(blob.open())));
    return { rows, files, report: await archive.report(), source: archive.manifest.source };
  });
}

/** What `readAll` returns for the default sample. */
export const CONTENT = {
  rows: [
    { id: 1, name: 'Zoë 🦊' },
    { id: 2, name: '' },
    { id: 3, big: '9223372036854775807' },
  ],
  files: FILES,
  report: REPORT,
  source: ending().head.source,
};

/** The error that `work` rejects with, in a form that `toMatchObject` compares fully. */
export async function failureOf(work) {
  const error = await work.then(
    () => Promise.reject(new Error('It did not fail.')),
    (reason) => reason,
  );
  return { name: error.name, code: error.code, message: error.message, problems: error.problems };
}
