import { beforeAll, describe, expect, it } from 'vitest';
import { type CopyResult, copyUser, exportUser, validateArchive } from '#api';
import { archiveEntries, type Installation, tempDirectory, tempPath } from '../support/index.js';
import { MADE_BY_OX, madeByOx } from '../support/made-by-ox.js';

const LOGINS = ['anna', 'ben', 'carla', 'paul', 'nora', 'willi', 'tom'] as const;

let ox: Installation;
const copies = {} as Record<(typeof LOGINS)[number], CopyResult>;

beforeAll(async () => {
  ox = await madeByOx();
  for (const user of LOGINS) {
    copies[user] = await copyUser({
      installation: { oxConfig: ox.oxConfig },
      fromContext: MADE_BY_OX.sourceContext,
      toContext: MADE_BY_OX.targetContext,
      user,
      include: ['all'],
      stateDir: tempDirectory(),
    });
  }
});

describe('the users that OX 8.19 wrote', () => {
  it.each(LOGINS)('moves and verifies %s', async (login) => {
    expect(copies[login].verification).toMatchObject({ equal: true, comparedAs: 'copy', differences: [] });
    expect(await ox.values('SELECT id FROM login2user WHERE cid = 2 AND uid = ?', [login])).toEqual([
      [copies[login].userId],
    ]);
  });

  it('keeps willi out of the global address book, and lets the others in', async () => {
    const rights =
      'SELECT fp, orp, owp, odp FROM oxfolder_permissions WHERE cid = 2 AND fuid = 6 AND permission_id = ?';
    expect(await ox.values(rights, [copies.willi.userId])).toEqual([[0, 0, 0, 0]]);
    expect(await ox.values(rights, [copies.nora.userId])).toEqual([[2, 4, 2, 0]]);
  });

  it('leaves behind the folder of ben that anna may not see, and brings the one that she may', async () => {
    const names = "SELECT fname FROM oxfolder_tree WHERE cid = 2 AND fname IN ('Nur Ben', 'Bens Unterordner')";
    expect(await ox.values(names)).toEqual([['Bens Unterordner']]);
    expect(copies.anna.report).toContainEqual(
      expect.objectContaining({ code: 'hidden-folder-of-colleague', count: 1 }),
    );
  });

  it('gives each copy the commands that it needs', () => {
    const lines = ({ commands }: CopyResult) => commands.map(({ command }) => command);
    expect(lines(copies.anna)).toEqual([
      'changeuser -c 2 -u anna --access-global-address-book-disabled off',
      'changegroup -c 2 -i 1',
    ]);
    expect(lines(copies.willi)).toEqual(['changegroup -c 2 -i 1', 'changeuser -c 2 -u willi']);
  });

  it('has no number that OX derived from an address in a redacted archive', async () => {
    const output = tempPath('ticket.zip');
    await exportUser({ installation: { oxConfig: ox.oxConfig }, context: 1, user: 'anna', redact: true, output });
    const text = Object.values(await archiveEntries(output)).join('\n');
    const derived = await ox.values('SELECT DISTINCT entity FROM calendar_attendee WHERE cid = 1 AND entity < 0');
    expect(derived.length).toBeGreaterThan(1);
    expect(derived.filter(([entity]) => text.includes(String(entity)))).toEqual([]);
    expect(await validateArchive({ archive: output })).toMatchObject({ redacted: true });
  });
});
