import type { UserTables } from '#ox';
import type { AnyRow, NewRow } from './insert-statement.js';
import type { InstallationAccess, OneOrMany } from './installation-access.js';
import { raiseSequences, type Sequence } from './sequences.js';
import { Store } from './store.js';

export interface ContextOptions {
  readonly id: number;
  /** Also the domain of its addresses. Default: `contextID.example`. */
  readonly name?: string;
  /** In bytes. Default: unlimited. */
  readonly quota?: number;
  /** Who is granted the global address book: the group of all users (the default), or each user. */
  readonly addressBookMode?: 'global' | 'individual';
}

/** The rows, sequences and store of a context. `Context` adds its users. */
export class ContextRows {
  readonly installation: InstallationAccess;
  readonly id: number;
  readonly domain: string;
  readonly addressBookMode: 'global' | 'individual';
  readonly adminId = 2;
  readonly store: Store;

  protected constructor(installation: InstallationAccess, { id, name, addressBookMode }: ContextOptions) {
    this.installation = installation;
    this.id = id;
    this.domain = name ?? `context${id}.example`;
    this.addressBookMode = addressBookMode ?? 'global';
    this.store = new Store(installation, id);
  }

  /** Inserts rows into this context. Sequences follow the IDs that are written. */
  async insert<T extends keyof UserTables>(table: T, rows: OneOrMany<NewRow<UserTables[T]>>): Promise<void> {
    const all = ([rows].flat() as AnyRow[]).map((row): AnyRow => ({ cid: this.id, ...row }));
    await this.installation.insert(table, all as NewRow<UserTables[T]>[]);
    await raiseSequences(this.installation, this.id, table, all);
  }

  /** Takes `count` IDs and returns the first. */
  async nextId(sequence: Sequence, count = 1): Promise<number> {
    const table = `sequence_${sequence}`;
    await this.installation.write('UPDATE ?? SET id = id + ? WHERE cid = ?', [table, count, this.id]);
    const [row] = await this.installation.sql('SELECT id FROM ?? WHERE cid = ?', [table, this.id]);
    return Number(row?.id) - count + 1;
  }
}
