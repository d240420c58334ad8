import type { Row } from '#archive';
import { KINDS } from '#kinds';
import {
  type Arrival,
  describeRow,
  IdSet,
  type Kind,
  type Lapse,
  type Renumbered,
  Report,
  Scope,
  type Table,
} from '#model';
import type { Context } from '#ox';
import type { CheckedArchive } from '../check/check-archive.js';
import { arrivalMapper, numbering, renumbered } from '../import/renumbering.js';
import type { Secrets } from '../secrets/password-plan.js';
import { presentRows } from './match.js';
import { Pins } from './pins.js';
import type { Receipt, ReceiptUser } from './receipt.js';
import { keyOf, objectsOf } from './row-identity.js';
import { digestInDrive } from './same-content.js';

type KindLapse = Lapse & { readonly kind: string };

/** An import into a user who existed, as its receipt tells it. It tells the import's rows from the user's own. */
export class Merged {
  readonly receipt: Receipt;
  readonly #pins: Pins;

  constructor(receipt: Receipt) {
    this.receipt = receipt;
    this.#pins = new Pins(receipt);
  }

  /** Those who existed. */
  get users(): ReceiptUser[] {
    return [this.receipt, ...(this.receipt.team?.others ?? [])];
  }

  references(checked: CheckedArchive, arrival: Arrival, secret: Secrets): Renumbered {
    const numberings = this.receipt.ranges.flatMap(({ space, first }) => {
      const declared = checked.directory.spaces.get(space);
      return declared ? [[space, numbering(declared, checked.facts, (rank) => first + rank)] as const] : [];
    });
    return renumbered(checked, arrival, new Map(numberings), secret, this.#pins);
  }

  /** Returns a function that tells whether a row of the target is one that the import added, or belongs to one. */
  importedIn(table: Table): (row: Row) => boolean {
    const kind = KINDS.find(({ tables }) => tables.includes(table));
    const added = new Set(this.receipt.added[`${kind?.name}/${table.name}`]);
    const ranges = new Map(this.receipt.ranges.map((range) => [range.spaceInTarget, range]));
    const objects = objectsOf(table);
    const created = new Set<unknown>(this.receipt.team?.created);
    const owners = table.active.filter(([, role]) => role.owns);
    return (row) =>
      added.has(keyOf(row, table.teamKey)) ||
      owners.some(([column]) => created.has(row[column])) ||
      objects(row).some(({ space, id }) => {
        const range = ranges.get(space.name);
        return range !== undefined && id >= range.first && id <= range.last;
      });
  }

  /** Turns an archived row into the row that the import added for it, if it added one. */
  mapper(table: Table, references: Renumbered, arrival: Arrival): (row: Row) => Row | undefined {
    const map = this.#pins.around(
      table,
      arrivalMapper(table, references, arrival, new Report()),
      this.receipt.stampedAt,
    );
    const isImported = this.importedIn(table);
    return (archived) => {
      const row = map(archived);
      return row && isImported(row) ? row : undefined;
    };
  }

  /** Checks the rest of the archive: the values that went into the user's rows, and the objects that stand in for its own. */
  async audit(context: Context, signal?: AbortSignal): Promise<KindLapse[]> {
    const schema = await context.schema();
    const scopes = this.users.map(({ userId }) => new Scope<Kind>(context, schema, userId, KINDS));
    const lapses = [...(await this.#auditUpdates(scopes)), ...(await this.#auditPins(scopes[0] as Scope<Kind>))];
    for (const { userId, sameFiles } of this.users) {
      for (const [location, digest] of Object.entries(sameFiles)) {
        if ((await digestInDrive(context, userId, location, signal)) === digest) continue;
        const message = `the user's own file ${location}, which stands in for one of the archive, is missing or changed`;
        lapses.push({ kind: 'drive', table: 'infostore_document', item: location, message });
      }
    }
    return lapses;
  }

  async #auditUpdates(scopes: readonly Scope<Kind>[]): Promise<KindLapse[]> {
    const lapses: KindLapse[] = [];
    for (const { name: kind, tables } of KINDS) {
      for (const table of tables) {
        const updates = this.receipt.updates.filter((update) => update.kind === kind && update.table === table.name);
        if (updates.length === 0) continue;
        const rows = new Map<string, Row>();
        for await (const row of presentRows(scopes, table)) rows.set(keyOf(row, table.teamKey), row);
        for (const { where, after } of updates) {
          const row = rows.get(keyOf(where, table.teamKey));
          const columns = Object.keys(after).filter((column) => column !== table.merge?.stamp);
          const changed = columns.filter((column) => row?.[column]?.toString() !== after[column]?.toString());
          if (row && changed.length === 0) continue;
          const item = describeRow(table, row ?? where);
          const message = row ? `${item} no longer has the archive's ${changed.join(', ')}` : `${item} is missing`;
          lapses.push({ kind, table: table.name, item, message });
        }
      }
    }
    return lapses;
  }

  /** A skipped event can be in a public calendar, so the objects are looked for in the whole context. */
  async #auditPins(scope: Scope<Kind>): Promise<KindLapse[]> {
    const lapses: KindLapse[] = [];
    const declaring = KINDS.flatMap((kind) =>
      kind.tables.flatMap((table) =>
        table.active.flatMap(([column, { declares, reserves }]) =>
          declares && !reserves ? [{ kind, table, column, declares }] : [],
        ),
      ),
    );
    for (const name of new Set(this.receipt.pins.map(({ space }) => space))) {
      const places = declaring.filter(({ declares }) => declares.name === name);
      const wanted = new IdSet(this.receipt.pins.filter(({ space }) => space === name).map(({ onto }) => onto));
      const gone = new Set(wanted.values);
      for (const { table, column } of places) {
        for (const id of (await scope.column(table.name, { [column]: wanted }, column as never)).values)
          gone.delete(id);
      }
      const [place] = places;
      for (const id of place ? gone : []) {
        const item = `${name} ${id}`;
        const message = `the user's own ${item}, which stands in for one of the archive, is missing`;
        lapses.push({ kind: place?.kind.name ?? name, table: place?.table.name ?? name, item, message });
      }
    }
    return lapses;
  }
}
