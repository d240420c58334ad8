import { existsSync } from 'node:fs';
import { mkdtemp, open, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, UsageError } from '#errors';
import { TODO_HEADER } from '#move/report';
import { todoOf } from '../contents.js';
import type { ListRow, RowOutcome } from '../move.js';
import { unwritable } from './append-file.js';
import type { ListPaths, OutputPaths } from './list-paths.js';
import { OrderedFile } from './ordered-file.js';
import { DRY_RUN_COLUMN, type ResultFormat, resultHeader, resultLine } from './result-line.js';

const HEAD_BYTES = 1024;
const STARTS = { result: /line\W+status\W+user/, todo: /user\W+impact\W+code/ };

/** The start of a file, also after a spreadsheet has saved it as UTF-16. Undefined if there is no such file. */
async function headOf(path: string): Promise<string | undefined> {
  const file = await open(path).catch((error) => {
    if (codeOf(error) !== 'ENOENT') throw unwritable(path, error);
  });
  if (!file) return undefined;
  const start = await file.read({ buffer: Buffer.alloc(HEAD_BYTES) }).catch(() => undefined);
  await file.close();
  return start?.buffer.toString().replaceAll('\0', '') ?? '';
}

async function refuseForeignFiles(paths: OutputPaths): Promise<void> {
  for (const name of ['result', 'todo'] as const) {
    const head = await headOf(paths[name]);
    if (head === undefined || STARTS[name].test(head)) continue;
    throw new UsageError('output-exists', `${paths[name]} exists, and is not the result of a batch. Move it away.`);
  }
}

/** A dry run replaces only what a dry run has written. */
async function pathsForDryRun({ outputs, dryRunOutputs, directory }: ListPaths): Promise<OutputPaths> {
  if (existsSync(directory)) return dryRunOutputs;
  const head = await headOf(outputs.result);
  const isFree = head === undefined ? !existsSync(outputs.todo) : head.split(/[\r\n]/)[0]?.includes(DRY_RUN_COLUMN);
  return isFree ? outputs : dryRunOutputs;
}

/** The result and the to-do list of one run. They replace those of the last run whole, in the order of the list. */
export class Outputs {
  readonly #list: ListPaths;
  readonly #format: ResultFormat;
  readonly #scratch: string;
  readonly #results: OrderedFile;
  readonly #todo: OrderedFile;

  static async create(list: ListPaths, rows: number, format: ResultFormat): Promise<Outputs> {
    await refuseForeignFiles(format.dryRun ? await pathsForDryRun(list) : list.outputs);
    // The directory of the records belongs to the real run, which may be at work.
    const scratch = format.dryRun
      ? await mkdtemp(join(dirname(list.directory), '.usercopy-')).catch((cause) =>
          Promise.reject(unwritable(list.outputs.result, cause)),
        )
      : list.directory;
    const results = await OrderedFile.create(join(scratch, 'results-so-far.csv'), resultHeader(format), rows);
    const todo = await OrderedFile.create(join(scratch, 'todo-so-far.csv'), TODO_HEADER, rows);
    return new Outputs(list, format, scratch, results, todo);
  }

  private constructor(list: ListPaths, format: ResultFormat, scratch: string, results: OrderedFile, todo: OrderedFile) {
    this.#list = list;
    this.#format = format;
    this.#scratch = scratch;
    this.#results = results;
    this.#todo = todo;
  }

  async add(index: number, row: ListRow, outcome: RowOutcome): Promise<void> {
    const contents = outcome.verified ?? outcome.planned;
    if (contents) await this.#todo.add(index, todoOf(row.user, contents));
    await this.#results.add(index, resultLine(row, outcome, this.#format));
  }

  /** `rows` is the whole list. Those without an outcome are pending. */
  async finish(rows: AsyncIterable<ListRow>): Promise<OutputPaths> {
    let index = 0;
    for await (const row of rows) {
      if (!this.#results.has(index)) await this.add(index, row, { status: 'pending' });
      index++;
    }
    const paths = this.#format.dryRun ? await pathsForDryRun(this.#list) : this.#list.outputs;
    await this.#todo.finish(paths.todo);
    await this.#results.finish(paths.result);
    return paths;
  }

  async close(): Promise<void> {
    await Promise.all([this.#results.close(), this.#todo.close()]);
    if (this.#format.dryRun) await rm(this.#scratch, { recursive: true, force: true });
  }
}
