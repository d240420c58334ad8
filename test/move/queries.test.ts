// @module-tag slow
import { beforeAll, expect, test } from 'vitest';
import { exportUser, importUser } from '#api';
import { addManyContacts, addManyEvents, addManyFiles } from '../support/bulk-data.js';
import { emptyInstallation, type Mariadb, onCleanup, startMariadb, tempDirectory, tempPath } from '../support/index.js';

// The counters are the server's, so it must serve nobody else.
let server: Mariadb;
beforeAll(async () => {
  server = await startMariadb();
  onCleanup(server.stop);
});

async function contextWith(items, itemsOfOthers) {
  const context = await (await emptyInstallation({ server })).addContext({ id: 1 });
  const [ada, ben, cleo] = [
    await context.addUser({ login: 'ada' }),
    await context.addUser({ login: 'ben' }),
    await context.addUser({ login: 'cleo' }),
  ];
  for (const [user, colleague, count] of [
    [ada, ben, items],
    [ben, cleo, itemsOfOthers],
  ]) {
    await addManyContacts(context, user, count);
    await addManyEvents(context, user, colleague, count);
    await addManyFiles(context, user, Math.min(count, 2000), 1);
  }
  return context.installation;
}

async function growthOf(installation, counters, work) {
  const read = async () =>
    (await installation.values('SHOW GLOBAL STATUS LIKE ?', [counters])).reduce(
      (sum, [, value]) => sum + Number(value),
      0,
    );
  const before = await read();
  await work();
  return (await read()) - before;
}

const exportAda = ({ oxConfig }, output = tempPath('ada.zip')) =>
  exportUser({ installation: { oxConfig }, context: 1, user: 'ada', include: ['all'], output });

test('16,000 more rows take fewer than 100 more statements to export and import', async () => {
  const statements = [];
  for (const items of [2, 2002]) {
    const source = await contextWith(items, 2);
    const target = await emptyInstallation({ server });
    await target.addContext({ id: 2 });
    const archive = tempPath('ada.zip');
    const move = async () => {
      await exportAda(source, archive);
      await importUser({ archive, installation: { oxConfig: target.oxConfig }, context: 2, stateDir: tempDirectory() });
    };
    statements.push(await growthOf(source, 'Questions', move));
    expect(await target.values('SELECT COUNT(*) + 0e0 FROM calendar_attendee')).toEqual([[items * 3]]);
  }
  expect(statements[1] - statements[0]).toBeLessThan(100);
});

test("a small user's export does not read a colleague's 100,000 rows", async () => {
  const reads = [];
  for (const itemsOfOthers of [20, 20_000]) {
    const source = await contextWith(20, itemsOfOthers);
    await source.sql('ANALYZE TABLE prg_contacts, calendar_event, calendar_attendee, infostore, infostore_document');
    reads.push(await growthOf(source, 'Handler_read%', () => exportAda(source)));
  }
  expect(reads[1] - reads[0]).toBeLessThan(1000);
});
