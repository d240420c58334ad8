import { addManyContacts, addManyEvents, addManyFiles } from '../support/bulk-data.js';
import { type DatabaseServer, tempPath, type User } from '../support/index.js';
import { inTurn, usercopy } from './measure.js';
import { compared, print } from './print.js';
import { castIn, newTarget } from './stage.js';

const READER = { fp: 2, orp: 4, owp: 0, odp: 0, admin_flag: 0, group_flag: 0, system: 0 };

/** Each member has 200 shared items: 100 meetings with the next member, who may also read their 50 contacts and 50 files. */
async function teamOf(server: DatabaseServer, size: number) {
  const { context } = await castIn(server, 1, 'outsider');
  const members: User[] = [];
  for (let number = 0; number < size; number++) members.push(await context.addUser({ login: `member${number}` }));
  for (const [index, member] of members.entries()) {
    const next = members[(index + 1) % size] as User;
    await addManyEvents(context, member, next, 100);
    await addManyContacts(context, member, 50);
    await addManyFiles(context, member, 50, 4000);
    const shared = [member.folders.contacts, member.folders.myFiles];
    await context.insert(
      'oxfolder_permissions',
      shared.map((fuid) => ({ fuid, permission_id: next.id, ...READER })),
    );
  }
  const from = ['--ox-config', context.installation.oxConfig, '--context', context.id];
  const users = members.flatMap(({ login }) => ['--user', login]);
  let archive = '';
  return {
    export() {
      archive = tempPath('team.zip');
      return usercopy('export', ...from, ...users, '-o', archive);
    },
    async import() {
      const target = await newTarget(server);
      return usercopy('import', archive, '--ox-config', target.installation.oxConfig, '--context', target.id);
    },
  };
}

/** 500 members with 100,000 shared items, against a tenth of that. */
export async function largeTeam(server: DatabaseServer, runs: number): Promise<void> {
  const [small, large] = [await teamOf(server, 50), await teamOf(server, 500)];
  for (const step of ['export', 'import'] as const) {
    const samples = await inTurn(runs, { small: small[step], large: large[step] });
    print(`team of 500: ${step}`, compared(samples.large, samples.small, 'team of 50'));
  }
}
