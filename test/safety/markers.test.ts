import { beforeAll, expect, test } from 'vitest';
import { withSite } from '#move';
import { markersOfArchive, markersOfImport, markersOfOriginal, markersOfUser } from '#move/coordination';
import type { Context } from '#ox';
import { archiveEntries, runCli } from '../support/index.js';
import { failureOf, namesOf, problemCodes, type Site, type SmallWorld, smallWorld } from './site.js';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

function ask<T>(target: Site, question: (context: Context) => Promise<T>): Promise<T> {
  return withSite(target.via().installation, (site) => site.withContext(target.id, question));
}

const attributesOf = (target: Site) =>
  world.installation.values("SELECT id, name FROM user_attribute WHERE cid = ? AND name LIKE 'usercopy/%'", [
    target.id,
  ]);

test('an import leaves one marker, which is found by user, archive, import and original', async () => {
  const target = await world.newTarget();
  await target.import(world.archives.percy);
  await target.import(world.archives.connie, namesOf('one'));
  const [marker, ...more] = await ask(target, (context) => markersOfUser(context, 4));
  if (!marker) throw new Error('The copy has no marker.');
  expect(more).toEqual([]);
  expect(marker).toMatchObject({
    contextId: target.id,
    userId: 4,
    source: { contextId: 1, userId: 3 },
    names: { login: 'one', email: 'one@new.example', displayName: 'New one' },
  });
  expect(await attributesOf(target)).toContainEqual([4, `usercopy/archive/${marker.archiveId}`]);
  await ask(target, async (context) => {
    expect(await markersOfArchive(context, marker.archiveId)).toEqual([marker]);
    expect(await markersOfImport(context, marker.importId)).toEqual([marker]);
    expect(await markersOfOriginal(context, marker.source)).toEqual([marker]);
  });
});

test('a marker that another tool has copied to another user counts for nothing', async () => {
  const target = await world.newTarget();
  await target.import(world.archives.connie);
  await world.installation.sql("UPDATE user_attribute SET id = 2 WHERE cid = ? AND name LIKE 'usercopy/%'", [
    target.id,
  ]);
  expect(await ask(target, (context) => markersOfUser(context, 2))).toEqual([]);
});

test('the export of a copy does not carry its marker, so the next copy has only its own', async () => {
  const [first, second] = [await world.newTarget(), await world.newTarget()];
  await first.import(world.archives.connie);
  const archive = await first.export('connie');
  const entries = Object.values(await archiveEntries(archive));
  expect(entries.filter((content) => content.includes('usercopy/archive/'))).toEqual([]);
  await second.import(archive);
  expect(await attributesOf(second)).toHaveLength(1);
  await second.expectComplete(archive, 'connie');
});

test('a repeated import is refused, and advises verify', async () => {
  const target = await world.newTarget();
  await target.import(world.archives.connie);
  const before = await target.state({ sequences: true });
  const { code, stderr } = await runCli(['import', world.archives.connie, '--context', target.id], target.cli);
  expect(code).toBe(4);
  expect(stderr).toContain(`This archive has already been imported as user 3 of context ${target.id}`);
  expect(stderr).toContain('usercopy verify');

  const later = await failureOf(target.import(await world.source.export('connie')));
  expect(later.message).toContain('Another export of this user has already been imported as user 3');
  expect(problemCodes(later)).toEqual(['login-taken', 'email-taken', 'display-name-taken']);
  expect(await target.state({ sequences: true })).toEqual(before);
});

test('a stranger with the same login is not taken for a copy', async () => {
  const target = await world.newTarget();
  await target.context.addUser({ login: 'connie' });
  expect((await failureOf(target.import(world.archives.connie))).message).toMatch(/^Login "connie" is taken/);
});
