import { beforeAll, describe, expect, it } from 'vitest';
import { type CopyResult, copyUser } from '#api';
import { type Installation, tempDirectory } from '../support/index.js';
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
});
