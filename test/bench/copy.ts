import { addManyFiles } from '../support/bulk-data.js';
import { type Context, type DatabaseServer, tempDirectory } from '../support/index.js';
import { baselineOf } from './baseline.js';
import { inTurn, type Sample, settleDisk, usercopy } from './measure.js';
import { compared, print } from './print.js';
import { type Cast, castIn, newTarget, USERS } from './stage.js';

const ADDED_FILE = 10 * 2 ** 20;

async function copy({ context, user }: Cast, target: Context, ...flags: string[]): Promise<Sample> {
  await settleDisk();
  const installations = ['--ox-config', context.installation.oxConfig, '--to-ox-config', target.installation.oxConfig];
  return usercopy('copy', '-c', context.id, '-d', target.id, '-u', user.login, ...installations, ...flags);
}

/** The second half of a move whose files went ahead, with one file added since. The first half is not timed. */
async function quickCopy(server: DatabaseServer, cast: Cast): Promise<Sample> {
  const target = await newTarget(server);
  const stateDir = ['--state-dir', tempDirectory()];
  await copy(cast, target, ...stateDir, '--ahead');
  await addManyFiles(cast.context, cast.user, 1, ADDED_FILE);
  return copy(cast, target, ...stateDir, '--quick');
}

/** `copy`, which checks both the copy and the original, against the baseline's export and import, which check nothing. */
export async function copyAgainstScripted(
  server: DatabaseServer,
  name: keyof typeof USERS,
  runs: number,
): Promise<void> {
  const cast = await castIn(server, 1, 'ada');
  await USERS[name](cast, 1);
  const baseline = await baselineOf(cast.context);
  const { ours, scripted } = await inTurn(runs, {
    ours: async () => copy(cast, await newTarget(server)),
    async scripted() {
      const { installation } = await newTarget(server);
      await settleDisk();
      const [out, back] = [await baseline.export(), await baseline.import(installation)];
      return { seconds: out.seconds + back.seconds, megabytes: 0 };
    },
  });
  print(`${name}: copy`, compared(ours, scripted, 'scripted'));
  if (name !== 'large') return;
  const { quick } = await inTurn(runs, { quick: () => quickCopy(server, cast) });
  print(`${name}: copy --quick`, compared(quick, scripted, 'scripted'));
}
