// npm run bench -- [CASE…] [--runs N]. The method is in docs/performance.md.
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { cleanupScope, type DatabaseServer, startMariadb } from '../support/index.js';
import { againstBaseline, tenfold } from './against-baseline.js';
import { copyAgainstScripted } from './copy.js';
import { privateHooks } from './hooks.js';
import { throughS3 } from './s3.js';
import { crowdedContext, hugeFile, manyUsers, startUp } from './special-cases.js';
import { largeTeam } from './team.js';

type Case = (server: DatabaseServer, runs: number) => Promise<void>;

const USUAL: Record<string, Case> = {
  large: (server, runs) => againstBaseline(server, 'large', runs),
  small: (server, runs) => againstBaseline(server, 'small', runs),
  rows: (server, runs) => againstBaseline(server, 'rows', runs),
  'copy-large': (server, runs) => copyAgainstScripted(server, 'large', runs),
  'copy-rows': (server, runs) => copyAgainstScripted(server, 'rows', runs),
  'copy-small': (server, runs) => copyAgainstScripted(server, 'small', runs),
  hooks: privateHooks,
  s3: throughS3,
  help: startUp,
  crowded: crowdedContext,
  batch: manyUsers,
  team: largeTeam,
};

/** These take many minutes and up to 40 GB of disk, so they run only when they are named. */
const LONG: Record<string, Case> = {
  'large-x10': (server) => tenfold(server, 'large'),
  'small-x10': (server) => tenfold(server, 'small'),
  'rows-x10': (server) => tenfold(server, 'rows'),
  '5gib': hugeFile,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '3' } },
});
const cases = { ...USUAL, ...LONG };
const chosen = positionals.length > 0 ? positionals : Object.keys(USUAL);
const runs = Number(values.runs);
if (!Number.isInteger(runs) || runs < 1 || chosen.some((name) => !Object.hasOwn(cases, name))) {
  console.error(`Usage: npm run bench -- [CASE…] [--runs N]\nCases: ${Object.keys(cases).join(', ')}`);
  process.exit(2);
}

console.log(
  `${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}; medians of ${runs}\n`,
);
for (const name of chosen) {
  const release = cleanupScope();
  const server = await startMariadb({ durable: true, args: ['--innodb-buffer-pool-size=2G'] });
  try {
    await cases[name]?.(server, runs);
  } finally {
    await release();
    await server.stop();
  }
}
