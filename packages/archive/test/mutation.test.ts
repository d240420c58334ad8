import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ArchiveError } from '#errors';
import { EditableArchive, unpackZip } from '../../../test/support/edit-archive.js';
import { tempPath } from '../../../test/support/temp-directory.js';
import { CONTENT, readAll, sampleFile } from './sample-archive.js';

const RUNS = { seed: 20260105, numRuns: 600 };

const position = fc.noBias(fc.nat(1_000_000));
const bytes = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 8 }),
  fc.constantFrom([255, 255, 255, 255], [0, 0, 0, 0]),
);
const splice = (input, at, length, insert = []) =>
  Buffer.concat([input.subarray(0, at), Buffer.from(insert), input.subarray(at + length)]);
const mutation = fc.oneof(
  fc.tuple(position, fc.nat(7)).map(
    ([at, bit]) =>
      (input) =>
        splice(input, at % input.length, 1, [input[at % input.length] ^ (1 << bit)]),
  ),
  fc.tuple(position, bytes).map(
    ([at, value]) =>
      (input) =>
        splice(input, at % input.length, value.length, value),
  ),
  // The zip's directory and end are small, and steer everything else.
  fc.tuple(position, bytes).map(
    ([at, value]) =>
      (input) =>
        splice(input, Math.max(0, input.length - 8 - (at % 420)), value.length, value),
  ),
  fc.tuple(position, bytes).map(
    ([at, value]) =>
      (input) =>
        splice(input, at % input.length, 0, value),
  ),
  fc.tuple(position, fc.integer({ min: 1, max: 3000 })).map(
    ([at, length]) =>
      (input) =>
        splice(input, at % input.length, length),
  ),
);

/** The content, or nothing after a refusal in our own words. */
async function outcomeOf(path, zip) {
  writeFileSync(path, zip);
  return readAll(path).catch((error) => {
    if (!(error instanceof ArchiveError) || error.problems.length === 0) throw error;
  });
}

test('an archive with changed bytes is refused, or reads exactly as before', async () => {
  const original = readFileSync(await sampleFile());
  const path = tempPath('mutant.zip');
  let refused = 0;
  const property = fc.asyncProperty(mutation, async (mutate) => {
    const content = await outcomeOf(path, mutate(original));
    if (content) expect(content).toEqual(CONTENT);
    else refused++;
  });
  await fc.assert(property, RUNS);
  expect(refused).toBeGreaterThan(400);
});

test('an entry that is changed under correct hashes causes no error but ours, and no wrong file', async () => {
  const entries = await unpackZip(await sampleFile());
  const names = [...entries.keys()].filter((name) => name !== 'manifest.json');
  const path = tempPath('mutant.zip');
  const property = fc.asyncProperty(fc.constantFrom(...names), mutation, async (name, mutate) => {
    const archive = new EditableArchive(entries);
    archive.entries.set(name, mutate(entries.get(name)));
    expect((await outcomeOf(path, archive.pack()))?.files ?? CONTENT.files).toEqual(CONTENT.files);
  });
  await fc.assert(property, RUNS);
});
