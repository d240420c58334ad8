import { beforeAll, describe, expect, test } from 'vitest';
import { oxConfigWith } from '../support/ox-config.js';
import { addSmallUser, failureOf, type Site, type SmallWorld, smallWorld } from './site.js';

const QUOTA = 'com.openexchange.quota.task';
const UNIFIED = 'com.openexchange.unifiedquota.enabled';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

const configured = (files: Record<string, string>) => ({
  installation: { oxConfig: oxConfigWith(world.installation, files) },
});
const set = (withTags: string, value: unknown, key = QUOTA) =>
  `set ${withTags}:\n  withTags: "${withTags}"\n  ${key}: ${value}\n`;
const attribute = (site: Site, name: string, value: string) => site.context.insert('contextAttribute', { name, value });

/** Connie has one task, so only a quota of 0 refuses her. */
function dryRun(target: Site, files: Record<string, string>, archive = world.archives.connie): Promise<string> {
  return target.import(archive, { ...configured(files), dryRun: true }).then(
    () => 'fits',
    (error) => error.code,
  );
}
const OVER = 'object-quota-exceeded';

describe('a quota in a context set', () => {
  test("applies by the context's name, ID or taxonomy, and not to another context", async () => {
    const target = await world.newTarget();
    await attribute(target, 'taxonomy/types', 'trial, small');
    for (const tag of [`context${target.id}.example`, String(target.id), 'small & !paid']) {
      expect(await dryRun(target, { 'contextSets/plans.yml': set(tag, 0) }), tag).toBe(OVER);
    }
    expect(await dryRun(target, { 'contextSets/plans.yml': set('paid', 0) })).toBe('fits');
  });

  test('applies by the module access of the user who has yet to arrive', async () => {
    const target = await world.newTarget();
    expect(await dryRun(target, { 'contextSets/a/plans.yaml': set('ucTasks', 0) })).toBe(OVER);
    expect(await dryRun(target, { 'contextSets/a/plans.yaml': set('!ucTasks', 0) })).toBe('fits');
  });

  test('applies by tags that a property or another set adds', async () => {
    const files = {
      'tags.properties': 'com.openexchange.config.cascade.types=hosted',
      'contextSets/plans.yml': set('small', 0) + set('hosted', 'small, cheap', 'addTags'),
    };
    expect(await dryRun(await world.newTarget(), files)).toBe(OVER);
  });

  test('wins over the server and over later sets, and loses to the context', async () => {
    const target = await world.newTarget();
    const files = { 'quota.properties': `${QUOTA}=0`, 'contextSets/plans.yml': set('!a', 5) + set('!b', 0) };
    expect(await dryRun(target, files)).toBe('fits');
    await attribute(target, `config/${QUOTA}`, '0; protected=false');
    expect(await dryRun(target, files)).toBe(OVER);
    expect(await dryRun(target, { ...files, 'meta/quota.yml': `${QUOTA}:\n  final: contextSets\n` })).toBe('fits');
    const order = { 'system.properties': 'com.openexchange.config.cascade.scopes=contextSets, context, server' };
    expect(await dryRun(target, { ...files, ...order })).toBe('fits');
  });

  test("loses to the user's own attribute, which the archive brings", async () => {
    const { id } = await addSmallUser(world.source.context, { login: 'roomy' });
    await world.source.context.insert('user_attribute', { id, name: `config/${QUOTA}`, value: '10' });
    const archive = await world.source.export('roomy');
    const target = await world.newTarget();
    const imported = await target.import(archive, configured({ 'contextSets/plans.yml': set('!a', 0) }));
    expect(imported.login).toBe('roomy');
  });

  test('that OX could not read is named', async () => {
    const target = await world.newTarget();
    const error = await failureOf(
      target.import(world.archives.connie, configured({ 'contextSets/x.yml': set('a &', 0) })),
    );
    expect(error.message).toMatch(/contextSets\/x\.yml has no valid withTags in the set "set a &"/);
  });
});

test("a reseller's property and taxonomy apply, the nearest reseller first", async () => {
  const target = await world.newTarget();
  await target.during(
    `CREATE TABLE configdb.subadmin (sid INT, pid INT) SELECT 1 sid, 0 pid UNION SELECT 2, 1;
     CREATE TABLE configdb.context2subadmin (cid INT, sid INT) SELECT ${target.id} cid, 2 sid;
     CREATE TABLE configdb.subadmin_taxonomies (sid INT, taxonomy TEXT) SELECT 1 sid, 'brand' taxonomy;
     CREATE TABLE configdb.subadmin_config_properties (sid INT, propertyKey TEXT, propertyValue TEXT)`,
    'DROP TABLE configdb.subadmin, configdb.context2subadmin, configdb.subadmin_taxonomies, configdb.subadmin_config_properties',
  );
  const files = { 'contextSets/brands.yml': set('brand', 0) };
  const add = (sid: number, value: number) =>
    world.installation.sql('INSERT INTO configdb.subadmin_config_properties VALUES (?, ?, ?)', [sid, QUOTA, value]);
  expect(await dryRun(target, files)).toBe(OVER);
  await add(1, 5);
  expect(await dryRun(target, files)).toBe('fits');
  await add(2, 0);
  expect(await dryRun(target, files)).toBe(OVER);
});

test('unified quota that a context set switches on refuses the export', async () => {
  const error = await failureOf(
    world.source.export('percy', configured({ 'contextSets/u.yml': set('1', 'yes', UNIFIED) })),
  );
  expect(error.code).toBe('unified-quota');
});
