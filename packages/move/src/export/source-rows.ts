import type { Manifest, Row } from '#archive';
import type { Problem } from '#errors';
import type { FileState, Filestore } from '#filestore';
import type { Kind, Lookups, Report, Scope, Source } from '#model';
import {
  caseOf,
  describeRow,
  IdSet,
  identity,
  ownerIn,
  roleIn,
  rowMapper,
  storedRows,
  type Table,
  type TableOfKind,
  tablesInOrder,
} from '#model';
import { contextStore, type Store } from '#ox';
import { ClosureCheck } from '../check/closure-check.js';
import { type FileColumn, fileColumnsOf } from '../check/file-uses.js';
import { openStore } from '../stores/open-store.js';
import { FILE_MISSING } from './findings.js';

/** A file that a row names, and that is there. */
export interface FoundFile extends FileColumn, FileState {
  readonly row: Row;
  readonly store: Store;
  readonly filestore: Filestore;
  readonly location: string;
}

export interface SettledBatch {
  readonly rows: readonly Row[];
  /** In the order of the rows, whose file columns still hold locations. */
  readonly files: readonly FoundFile[];
}

/** Where the reading of a table stands. */
interface Turn {
  scope: Scope<Kind>;
  row?: Row | undefined;
}

const NO_LOOKUPS = {};

/** The user's rows with every conversion of export. Read the tables in order, and show `closure` each row once. */
export class SourceRows {
  readonly tables: readonly TableOfKind[];
  readonly closure: ClosureCheck;
  /** The files that are missing, and that the export may not go on without. */
  readonly missing: Problem[] = [];
  /** The stores that lack a file. */
  readonly incomplete = new Set<Store>();
  /** Whether a row so far has had a password under the user's secret. */
  hasStoredPasswords = false;
  readonly #source: Source<Kind>;
  readonly #signal: AbortSignal | undefined;
  readonly #selected = new Map<string, IdSet>();
  /** The context's is under undefined. */
  readonly #filestores = new Map<Store | undefined, Pick<FoundFile, 'store' | 'filestore'>>();

  constructor(
    source: Source<Kind>,
    who: Pick<Manifest, 'source' | 'otherMembers'>,
    onProblem: (problem: Problem) => void,
    signal?: AbortSignal,
  ) {
    this.#source = source;
    this.#signal = signal;
    this.tables = tablesInOrder(source.scope.kinds);
    this.closure = new ClosureCheck(who, this.tables, onProblem);
  }

  async *read(table: Table): AsyncGenerator<SettledBatch> {
    const { scope } = this.#source;
    if (!scope.schema.tables.has(table.name)) return;
    await this.#selectIds();
    const turn: Turn = { scope };
    const report = scope.isTeam ? this.#source.report.about(this.#memberAt(table, turn)) : this.#source.report;
    const close = this.#closer(table, report);
    for (turn.scope of scope.partsFor(table)) yield* this.#readPart(table, turn, report, close);
  }

  /** Returns a function that gives the member whose row or part is being read. */
  #memberAt(table: Table, turn: Turn): () => number | undefined {
    const ownerOf = ownerIn(table, this.closure.facts);
    return () => {
      const owner = table.shared ? turn.row && ownerOf(turn.row) : turn.scope.user;
      return turn.scope.moves(owner) ? Number(owner) : undefined;
    };
  }

  async *#readPart(
    table: Table,
    turn: Turn,
    report: Report,
    close: (row: Row) => Row | undefined,
  ): AsyncGenerator<SettledBatch> {
    const { scope } = turn;
    const settler = (await table.settle?.({ ...this.#source, scope, report })) ?? {};
    for await (const { rows, lookups } of storedRows(scope, table, settler.lookups)) {
      const kept: Row[] = [];
      const stores: (Store | undefined)[] = [];
      const keep = (stored: Row, found: Lookups) => {
        turn.row = stored;
        const settled = settler.row ? settler.row(stored, found) : stored;
        const row = settled && close(settled);
        if (!row) return;
        kept.push(row);
        if (settler.store) stores.push(settler.store(found));
      };
      for (let index = 0; index < rows.length; index++) {
        const found = lookups[index] ?? NO_LOOKUPS;
        const copies = settler.copies?.(rows[index] as Row);
        if (copies) for (const copy of copies) keep(copy, found);
        else keep(rows[index] as Row, found);
      }
      yield await this.#findFiles(table, turn, report, kept, stores);
    }
    turn.row = undefined;
    for await (const rows of settler.more?.() ?? []) {
      yield { rows: rows.map(close).filter((row) => row !== undefined), files: [] };
    }
  }

  /** References can point at tables that come later, so their IDs are selected before any row is read. */
  async #selectIds(): Promise<void> {
    const { scope } = this.#source;
    for (const { table } of this.tables) {
      for (const [, { declares, space }] of table.active) {
        if (!declares || space?.({}) !== declares) continue;
        const [stored, further] = [await scope.ids(declares), [...((await table.furtherIds?.(scope)) ?? [])]];
        this.#selected.set(declares.name, further.length > 0 ? new IdSet([...stored.values, ...further]) : stored);
      }
    }
  }

  #closer(table: Table, report: Report): (row: Row) => Row | undefined {
    const { scope } = this.#source;
    const { closure } = this;
    const columns = scope.schema.tables.get(table.name);
    // A row's own ID needs no look-up, and a reserved one has no row.
    const references = {
      ...table,
      active: table.active.filter(([column, role]) => columns?.has(column) && !role.declares),
    };
    const isKnown: Parameters<typeof identity>[2] = (space, id) =>
      closure.isComplete(space) ? closure.directory.has(space, id) : (this.#selected.get(space.name)?.has(id) ?? false);
    const unchanged = identity(closure.team, closure.facts, isKnown, (_facts, _ciphertext, _account, key) => {
      this.hasStoredPasswords ||= key !== 'server';
    });
    const map = rowMapper(references, unchanged, report);
    const derived = references.active.flatMap(([column, role]) =>
      role.derive || role.pick ? [{ column, declared: role }] : [],
    );
    return (settled) => {
      const row = map(settled);
      if (!row) return undefined;
      for (const { column, declared } of derived) {
        const { derive, finding } = roleIn(declared, row);
        const value = derive ? derive(row, closure.facts) : row[column];
        if (value === row[column]) continue;
        if (finding) report.add(finding, `${table.name}.${column}`, () => caseOf(table, row));
        row[column] = value;
      }
      return row;
    };
  }

  async #open(named: Store | undefined): Promise<Pick<FoundFile, 'store' | 'filestore'>> {
    const { context } = this.#source.scope;
    const store = named ?? (await contextStore(context));
    const opened = { store, filestore: await openStore(context, store) };
    this.#filestores.set(named, opened);
    return opened;
  }

  /** A missing file changes its row or drops it, so it has to be known before the row is written. */
  async #findFiles(
    table: Table,
    turn: Turn,
    report: Report,
    rows: readonly Row[],
    stores: readonly (Store | undefined)[],
  ): Promise<SettledBatch> {
    const fileColumns = fileColumnsOf(table);
    const wanted: { -readonly [Key in keyof FoundFile]: FoundFile[Key] }[] = [];
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index] as Row;
      for (const { column, file } of fileColumns(row)) {
        const { store, filestore } = this.#filestores.get(stores[index]) ?? (await this.#open(stores[index]));
        wanted.push({ table, column, file, row, store, filestore, location: String(row[column]), size: -1, stamp: 0 });
      }
    }
    if (wanted.length === 0) return { rows, files: wanted };
    for (const filestore of new Set(wanted.map((file) => file.filestore))) {
      const files = wanted.filter((file) => file.filestore === filestore && file.location !== '');
      const states = await filestore.states(
        files.map(({ location }) => location),
        this.#signal,
      );
      for (const [index, file] of files.entries()) Object.assign(file, states[index]);
    }

    const dropped = new Set<Row>();
    for (const { row, file, store, filestore, location } of wanted.filter(({ size }) => size < 0)) {
      this.incomplete.add(store);
      turn.row = row;
      const detail = `${location} in ${filestore.name}`;
      if (file.optional || this.#source.choices.skipMissingFiles)
        report.add(FILE_MISSING, table.name, { ...caseOf(table, row), detail });
      else this.missing.push({ code: 'file-missing', message: `${describeRow(table, row)}: ${detail}` });
      const rest = file.withoutFile(row);
      if (rest) Object.assign(row, rest);
      else dropped.add(row);
    }
    return {
      rows: rows.filter((row) => !dropped.has(row)),
      files: wanted.filter(({ size, row }) => size >= 0 && !dropped.has(row)),
    };
  }
}
