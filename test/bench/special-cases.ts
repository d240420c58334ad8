import { writeFileSync } from 'node:fs';
import { addManyContacts, addManyEvents, addManyFiles } from '../support/bulk-data.js';
import { type DatabaseServer, mariadbClient, tempPath } from '../support/index.js';
import { inTurn, measure, usercopy } from './measure.js';
import { compared, print, seconds } from './print.js';
import { castIn, exporter, importInto, newTarget } from './stage.js';

const BATCH_USERS = 100;

export async function startUp(_server: DatabaseServer, runs: number): Promise<void> {
  const { help, node } = await inTurn(runs * 5, {
    help: () => usercopy('--help'),
    node: () => measure([process.execPath, '-e', '0']),
  });
  print('--help', compared(help, node, 'node -e 0'));
}

/** A small user beside a colleague with a million rows, and alone. */
export async function crowdedContext(server: DatabaseServer, runs: number): Promise<void> {
  const smallUser = async (others: number) => {
    const cast = await castIn(server, 1, 'ada');
    const { context, user, colleague } = cast;
    await addManyContacts(context, user, 100);
    await addManyEvents(context, user, colleague, 100);
    await addManyFiles(context, user, 10, 4000);
    if (others > 0) {
      await addManyContacts(context, colleague, others / 5);
      await addManyEvents(context, colleague, await context.addUser({ login: 'third' }), others / 5);
    }
    return exporter(cast).run;
  };
  const { crowded, alone } = await inTurn(runs, { crowded: await smallUser(1_000_000), alone: await smallUser(0) });
  print('crowded context: export', compared(crowded, alone, 'alone'));
}

export async function hugeFile(server: DatabaseServer): Promise<void> {
  const cast = await castIn(server, 1, 'ada');
  await addManyFiles(cast.context, cast.user, 1, 5 * 2 ** 30);
  const { archive, run } = exporter(cast);
  const target = await newTarget(server);
  const samples = await inTurn(1, {
    export: run,
    'unzip -t': () => measure(['unzip', '-tq', archive]),
    import: () => importInto(target, archive),
    verify: () =>
      usercopy('verify', archive, '--ox-config', target.installation.oxConfig, '--context', target.id, '--user', 'ada'),
  });
  for (const [step, sample] of Object.entries(samples))
    print(`5 GiB file: ${step}`, `${seconds(sample)} in ${Math.round(sample.megabytes)} MB`);
}

/** The fixed cost of a move: users who have one file and nothing else, against one dump of a schema without rows. */
export async function manyUsers(server: DatabaseServer, runs: number): Promise<void> {
  const { context } = await castIn(server, 1, 'ada');
  const logins = Array.from({ length: BATCH_USERS }, (_, number) => `user${number}`);
  for (const login of logins) await addManyFiles(context, await context.addUser({ login }), 1, 4000);
  const perUser = async (jobs: number) => {
    const list = tempPath('users.csv');
    writeFileSync(list, ['user', ...logins].join('\n'));
    const target = await newTarget(server);
    const from = ['--ox-config', context.installation.oxConfig, '--from-context', context.id];
    const to = ['--to-ox-config', target.installation.oxConfig, '--to-context', target.id];
    const sample = await usercopy('batch', list, '--jobs', jobs, ...from, ...to);
    return { ...sample, seconds: sample.seconds / BATCH_USERS };
  };
  const { path, args, env } = await mariadbClient('mariadb-dump', server);
  const { dump, ...batches } = await inTurn(runs, {
    dump: () => measure([path, ...args, '--no-create-info', '--where=0', context.installation.schema], env),
    'batch --jobs 1': () => perUser(1),
    'batch --jobs 4': () => perUser(4),
  });
  for (const [name, sample] of Object.entries(batches))
    print(`${name}: one user`, compared(sample, dump, 'mariadb-dump'));
}
