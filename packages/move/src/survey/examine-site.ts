import type { Site } from '#ox';
import { secretConfigurationOf } from '#ox/secrets';
import { cleanUp } from '../cleanup/clean-up.js';
import { checkStateDirectory, stateDirectory } from '../cleanup/journal.js';
import { interruptible } from '../io/interruptible.js';
import type { ContextName } from '../options.js';
import { type Check, CheckList } from './check-list.js';
import { examineContext } from './examine-context.js';

export interface DoctorOptions {
  /** Default: one context for each schema and for each filestore. */
  readonly context?: ContextName | undefined;
  /** Check what an export needs, and not what an import needs. */
  readonly source?: boolean | undefined;
  readonly stateDir?: string | undefined;
  readonly signal?: AbortSignal | undefined;
}

export interface DoctorResult {
  readonly checkedAs: 'source' | 'target';
  /** No check has found a problem. */
  readonly usable: boolean;
  readonly checks: readonly Check[];
}

/** Large sites have thousands of schemas on a few servers. */
const MOST_SCHEMAS = 20;

async function examineConfiguration(site: Site, list: CheckList): Promise<void> {
  const configuration = await site.configuration();
  const { contextSets } = await configuration.cascadeFiles();
  if (configuration.directory === undefined) {
    list.warn(
      'configuration',
      "OX's configuration directory was not read, so S3 stores, quotas in its files and the time zone are not known. Name it with --ox-config.",
    );
    return;
  }
  const sets = contextSets.length > 0 ? `, with ${contextSets.length} context set(s)` : '';
  list.pass('configuration', configuration.directory + sets);
  const secrets = await secretConfigurationOf(site.options).catch(() => undefined);
  if (secrets?.user) return;
  list.warn(
    'configuration',
    "OX's secret cannot be read from secret.properties and its secrets file, so stored passwords cannot be checked or encrypted anew.",
  );
}

/** The first context of each database server and of each filestore, and of as many schemas as are worth the time. */
async function sampleContexts(site: Site, list: CheckList): Promise<number[]> {
  const groups = await (await (await site.configdb()).db())
    .selectFrom('context')
    .leftJoin('context_server2db_pool as p', 'p.cid', 'context.cid')
    .select(({ fn }) => ['write_db_pool_id', 'db_schema', 'filestore_id', fn.min<number>('context.cid').as('cid')])
    .groupBy(['write_db_pool_id', 'db_schema', 'filestore_id'])
    .orderBy('cid')
    .execute();
  const firstOfEach = (column: 'write_db_pool_id' | 'db_schema' | 'filestore_id') =>
    [...new Map(groups.toReversed().map((group) => [group[column], group.cid])).values()].sort((a, b) => a - b);
  const schemas = firstOfEach('db_schema');
  if (schemas.length === 0)
    list.fail('configdb', { code: 'no-such-context', message: 'The installation has no context.' });
  if (schemas.length > MOST_SCHEMAS) {
    list.warn(
      'configdb',
      `Only ${MOST_SCHEMAS} of ${schemas.length} schemas are checked. Name a context with --context.`,
    );
  }
  const chosen = [
    ...schemas.slice(0, MOST_SCHEMAS),
    ...firstOfEach('write_db_pool_id'),
    ...firstOfEach('filestore_id'),
  ];
  return [...new Set(chosen)].sort((a, b) => a - b);
}

async function examineDatabases(site: Site, list: CheckList, { context, source = false, signal }: DoctorOptions) {
  await site.check(signal);
  const { database, host, port, socketPath, user } = (await site.configuration()).configdb;
  list.pass('configdb', `"${database}" at ${socketPath ?? `${host}:${port}`}, as "${user}"`);
  for (const name of context === undefined ? await sampleContexts(site, list) : [context]) {
    await list.attempt('context', () =>
      site.withContext(
        name,
        (found) => found.endingWith(signal, () => examineContext(found, list.about(found.id), source)),
        signal,
      ),
    );
  }
}

async function examineJournals(site: Site, list: CheckList, { stateDir, source, signal }: DoctorOptions) {
  const directory = stateDirectory(stateDir);
  if (!source) await checkStateDirectory(directory);
  const { imports } = await cleanUp(site, { stateDir, signal, dryRun: true });
  if (imports.length === 0) list.pass('journals', `None is pending in ${directory}`);
  for (const { journal, outcome, message } of imports) {
    const isDue = outcome === 'completed' || outcome === 'rolled-back';
    list.warn('journals', `${journal}: ${message}${isDue ? ' Run "usercopy cleanup".' : ''}`);
  }
}

/** Runs the checks of an import, or of an export, that do not depend on a user. It changes nothing. */
export function examineSite(site: Site, options: DoctorOptions): Promise<DoctorResult> {
  return interruptible(options.signal, async () => {
    const list = new CheckList(options.signal);
    if (await list.attempt('configuration', () => examineConfiguration(site, list))) {
      await list.attempt('configdb', () => examineDatabases(site, list, options));
      // An export keeps no journal, so a state directory that it cannot read is not in its way.
      await list.attempt(
        'journals',
        () => examineJournals(site, list, options),
        options.source ? 'warning' : 'problem',
      );
    }
    const { checks } = list;
    return {
      checkedAs: options.source ? 'source' : 'target',
      usable: checks.every(({ status }) => status !== 'problem'),
      checks,
    };
  });
}
