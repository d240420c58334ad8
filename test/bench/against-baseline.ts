import { setTimeout } from 'node:timers/promises';
import { type Context, connect, type DatabaseServer } from '../support/index.js';
import { baselineOf } from './baseline.js';
import { inTurn, measure, type Sample, settleDisk, usercopy } from './measure.js';
import { compared, print, seconds } from './print.js';
import { castIn, exporter, importInto, newTarget, USERS } from './stage.js';

const PROBE_PAUSE_MS = 20;

/** Asks for the target's quota row, as an upload would, for as long as `work` runs. Returns the longest wait. */
async function longestQuotaWait({ installation, id }: Context, work: Promise<unknown>): Promise<number> {
  const connection = await connect(installation.server);
  let running = true;
  let longest = 0;
  const done = work.finally(() => (running = false));
  while (running) {
    const start = performance.now();
    await connection.query('SELECT used FROM ??.filestore_usage WHERE cid = ? AND user = 0 FOR UPDATE', [
      installation.schema,
      id,
    ]);
    longest = Math.max(longest, performance.now() - start);
    await setTimeout(PROBE_PAUSE_MS);
  }
  await connection.end();
  await done;
  return longest / 1000;
}

async function inNewTarget(server: DatabaseServer, run: (target: Context) => Promise<Sample>): Promise<Sample> {
  const target = await newTarget(server);
  await settleDisk();
  return run(target);
}

export async function againstBaseline(server: DatabaseServer, name: keyof typeof USERS, runs: number): Promise<void> {
  const cast = await castIn(server, 1, 'ada');
  await USERS[name](cast, 1);
  const baseline = await baselineOf(cast.context);
  const { archive, run } = exporter(cast);

  const out = await inTurn(runs, { ours: run, baseline: baseline.export, floor: baseline.floor });
  print(`${name}: export`, `${compared(out.ours, out.baseline)}, floor ${seconds(out.floor)}`);
  let lastTarget = cast.context;
  const back = await inTurn(runs, {
    ours: () =>
      inNewTarget(server, (target) => {
        lastTarget = target;
        return importInto(target, archive);
      }),
    baseline: () => inNewTarget(server, (target) => baseline.import(target.installation)),
  });
  print(`${name}: import`, compared(back.ours, back.baseline));
  const place = ['--ox-config', lastTarget.installation.oxConfig, '--context', lastTarget.id];
  const { verify } = await inTurn(runs, { verify: () => usercopy('verify', archive, '--copy', ...place) });
  print(`${name}: verify`, compared(verify, out.ours, 'export'));

  const read = await inTurn(runs, {
    validate: () => usercopy('validate', archive),
    unzip: () => measure(['unzip', '-tq', archive]),
    inspect: () => usercopy('inspect', archive),
  });
  print(`${name}: validate`, compared(read.validate, read.unzip, 'unzip -t'));
  print(`${name}: inspect`, seconds(read.inspect));
}

/** Ten times the rows or files, one run each. */
export async function tenfold(server: DatabaseServer, name: keyof typeof USERS): Promise<void> {
  const steps = [];
  for (const scale of [1, 10]) {
    const cast = await castIn(server, 1, 'ada');
    await USERS[name](cast, scale);
    const { archive, run } = exporter(cast);
    const target = await newTarget(server);
    const { oxConfig } = target.installation;
    let wait = 0;
    const samples = await inTurn(1, {
      export: run,
      inspect: () => usercopy('inspect', archive),
      async import() {
        const importing = importInto(target, archive);
        wait = await longestQuotaWait(target, importing);
        return importing;
      },
      verify: () => usercopy('verify', archive, '--ox-config', oxConfig, '--context', target.id, '--user', 'ada'),
    });
    steps.push(samples);
    print(`${name} x ${scale}: quota row`, `longest wait ${wait.toFixed(3)} s`);
  }
  const [once, tenTimes] = steps;
  for (const step of ['export', 'import', 'verify', 'inspect'] as const) {
    if (once && tenTimes) print(`${name} x 10: ${step}`, compared(tenTimes[step], once[step], 'x 1'));
  }
}
