import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { EditableArchive, unpackZip, zipOf } from '../support/edit-archive.js';
import { debianCommand, runCli, tempDirectory, tempPath } from '../support/index.js';
import { failureOf, type SmallWorld, smallWorld } from './site.js';

const TASKS = 'data/tasks/task.ndjson';

let world: SmallWorld;
let entries: Map<string, Buffer>;
beforeAll(async () => {
  world = await smallWorld();
  entries = await unpackZip(world.archives.percy);
});

function save(bytes: Buffer): string {
  const path = tempPath('damaged.zip');
  writeFileSync(path, bytes);
  return path;
}

function withFlippedBit(archive: EditableArchive, entry: string): Buffer {
  const content = Buffer.from(archive.entries.get(entry) ?? '');
  content.writeUInt8(content.readUInt8(content.length - 4) ^ 1, content.length - 4);
  archive.entries.set(entry, content);
  return archive.pack({ stale: true });
}

const DAMAGE: Record<string, [damage: (archive: EditableArchive) => Buffer, reason: RegExp]> = {
  'is truncated': [() => readFileSync(world.archives.percy).subarray(0, -100), /truncated|cut/i],
  'has a flipped bit in a row': [(archive) => withFlippedBit(archive, TASKS), /task\.ndjson/],
  'has a newer format': [
    (archive) => Object.assign(archive.manifest, { formatVersion: 3 }) && archive.pack(),
    /version 3/,
  ],
  'has a newer kind': [
    (archive) => Object.assign(archive.manifest.kinds.tasks ?? {}, { version: 99 }) && archive.pack(),
    /version 99 of the kind "tasks"/,
  ],
  'unpacks to more than it says': [
    () => {
      const bomb = { content: Buffer.alloc(2 ** 26, ' '), deflate: true, declaredSize: entries.get(TASKS)?.length };
      return zipOf([...entries].map(([name, content]) => ({ name, content, ...(name === TASKS && bomb) })));
    },
    /task\.ndjson/,
  ],
  'has an entry twice': [(archive) => archive.pack({ extraEntries: [{ name: TASKS, content: '' }] }), /task\.ndjson/],
  'has an entry that leads out': [
    (archive) => archive.pack({ extraEntries: [{ name: '../outside', content: '' }] }),
    /\.\.\/outside/,
  ],
  'lacks an entry': [
    () => new EditableArchive(new Map([...entries].filter(([name]) => name !== TASKS))).pack({ stale: true }),
    /missing/,
  ],
};

test.each(Object.entries(DAMAGE))(
  'an archive that %s exits with 3 and changes nothing',
  async (_, [damage, reason]) => {
    const target = await world.newTarget();
    const before = await target.state({ sequences: true });
    const archive = save(damage(new EditableArchive(entries)));
    const { code, stderr } = await runCli(['import', archive, '--context', target.id], target.cli);
    expect(stderr).toMatch(reason);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(code).toBe(3);
    expect(await target.state({ sequences: true })).toEqual(before);
  },
);

test('a flipped bit in a file is found by a dry run, and by an import, which takes its files back', async () => {
  const target = await world.newTarget();
  const before = await target.state();
  const content = new EditableArchive(entries);
  const archive = save(withFlippedBit(content, JSON.parse(content.lines('blobs/index.ndjson').at(-1) ?? '').entry));
  for (const dryRun of [true, false]) {
    expect((await failureOf(target.import(archive, { dryRun }))).name).toBe('ArchiveError');
    expect(await target.state()).toEqual(before);
  }
});

test('an archive that was unpacked and zipped again by zip -r, in a folder and with __MACOSX, imports', async () => {
  const cwd = tempDirectory();
  const litter = { 'percy/.DS_Store': 'Finder', '__MACOSX/percy/._manifest.json': 'Attributes' };
  const files = [
    ...[...entries].map(([name, content]) => [`percy/${name}`, content] as const),
    ...Object.entries(litter),
  ];
  for (const [name, content] of files) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  const zip = await debianCommand('zip', ['zip']);
  execFileSync(zip.path, ['-qr', 'again.zip', 'percy', '__MACOSX'], { cwd, env: zip.env });
  const target = await world.newTarget();
  await target.import(join(cwd, 'again.zip'));
  await target.expectComplete(world.archives.percy, 'percy');
});
