import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import {
  type ExportOptions,
  exportUser,
  type ImportOptions,
  importUser,
  UsercopyError,
  type VerifyOptions,
  verifyUser,
} from '#api';
import { withSite } from '#move';
import { cleanUp } from '#move/cleanup';
import type { DatabaseProxy } from '../support/database-proxy.js';
import {
  addAttachment,
  addDriveFile,
  type Context,
  emptyInstallation,
  filesBelow,
  type Installation,
  type InstallationChoices,
  ITEM_MODULE,
  onCleanup,
  snapshot,
  tempDirectory,
  tempPath,
  type User,
  type UserOptions,
} from '../support/index.js';

/** What `addSmallUser` stores. */
export const DRIVE_BYTES = 300_011;
export const ATTACHMENT_BYTES = 7;

/** A user with a task, an attachment and three Drive files. */
export async function addSmallUser(context: Context, options: UserOptions): Promise<User> {
  const user = await context.addUser(options);
  const task = await context.nextId('task');
  const authors = { created_from: user.id, changed_from: user.id };
  await context.insert('task', { id: task, uid: 'shared-uid', title: 'Pack', number_of_attachments: 1, ...authors });
  await context.insert('task_folder', { id: task, folder: user.folders.tasks, user: user.id });
  const attachment = { module: ITEM_MODULE.task, attached: task, created_by: user.id };
  await addAttachment(context, { ...attachment, filename: 'list.txt', content: 'Tickets' });
  await addDriveFile(context, user, { name: 'notes.txt', versions: ['first', 'second'] });
  await addDriveFile(context, user, { name: 'large.bin', versions: [Buffer.alloc(300_000, 'large')] });
  return user;
}

/** One context of an installation, and the library's steps on it. */
export class Site {
  readonly installation: Installation;
  readonly id: number;
  readonly stateDir = tempDirectory();

  constructor(installation: Installation, id: number) {
    this.installation = installation;
    this.id = id;
  }

  get context(): Context {
    return this.installation.context(this.id);
  }

  /** For `runCli`. */
  get cli() {
    return { on: this.installation, stateDir: this.stateDir };
  }

  via(proxy?: DatabaseProxy) {
    return { installation: { oxConfig: this.installation.oxConfig, databaseHosts: proxy?.hosts } };
  }

  /** Returns the archive's path. */
  async export(user: string, options: Partial<ExportOptions> = {}): Promise<string> {
    const output = tempPath('user.zip');
    await exportUser({ ...this.via(), context: this.id, user, output, ...options });
    return output;
  }

  import(archive: string, options: Partial<ImportOptions> = {}) {
    return importUser({ ...this.via(), context: this.id, stateDir: this.stateDir, archive, ...options });
  }

  verify(archive: string, user: string | number, options: Partial<VerifyOptions> = {}) {
    return verifyUser({ ...this.via(), context: this.id, archive, user, ...options });
  }

  /** The messages of all differences. */
  async differences(archive: string, user: string | number, options?: Partial<VerifyOptions>): Promise<string[]> {
    return (await this.verify(archive, user, options)).differences.map(({ message }) => message);
  }

  async cleanUp({ dryRun = false, installation = this.via().installation } = {}) {
    const options = { stateDir: this.stateDir, dryRun };
    return (await withSite(installation, (site) => cleanUp(site, options))).imports;
  }

  journals(): string[] {
    return readdirSync(this.stateDir).map((name) => join(this.stateDir, name));
  }

  /** Changes fields of the journals that no checksum covers. `{ pid: 0 }` makes cleanup take an import for dead. */
  editJournals(fields: Readonly<Record<string, unknown>>): void {
    for (const path of this.journals()) {
      writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), ...fields }));
    }
  }

  /** The claims and turns in the context. */
  claims() {
    return this.installation.values("SELECT name FROM contextAttribute WHERE cid = ? AND name LIKE 'usercopy/%'", [
      this.id,
    ]);
  }

  /** The files in the context's store and in those of its users. */
  storedFiles(): string[] {
    const { filestore } = this.installation;
    return filesBelow(filestore).filter((path) => path.startsWith(join(filestore, `${this.id}_ctx_`)));
  }

  /** All rows but the sequences, all files, all directories and all journals. */
  async state({ sequences = false } = {}) {
    const paths = readdirSync(this.installation.filestore, { recursive: true }).sort();
    return { ...(await snapshot(this.installation, { sequences })), paths, journals: this.journals() };
  }

  /** Each usage counter, and whether it equals the bytes in its store. */
  async usage() {
    const counters = await this.installation.values('SELECT user, used FROM filestore_usage WHERE cid = ?', [this.id]);
    return counters.map(([owner, used]) => {
      const store = owner === 0 ? `${this.id}_ctx_store` : `${this.id}_ctx_${owner}_user_store`;
      return { owner, used, agrees: used === bytesIn(this.installation.filestore, store) };
    });
  }

  /** The user equals the archive, the usage counters are right, and neither a journal nor a claim is left. */
  async expectComplete(archive: string, login: string): Promise<void> {
    expect(await this.differences(archive, login)).toEqual([]);
    expect((await this.usage()).filter(({ agrees }) => !agrees)).toEqual([]);
    expect([this.journals(), await this.claims()]).toEqual([[], []]);
  }

  /** Runs `change` now, and `undo` at cleanup. */
  async during(change: string, undo: string): Promise<void> {
    await this.installation.sql(change);
    onCleanup(() => this.installation.sql(undo));
  }
}

function bytesIn(filestore: string, store: string): number {
  return readdirSync(filestore, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.startsWith(`${store}/`))
    .map((path) => statSync(join(filestore, path)))
    .reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0);
}

/** An installation whose context 1 has Connie, who uses the context's store, and Percy, who has his own. */
export async function smallWorld(choices?: InstallationChoices) {
  const installation = await emptyInstallation(choices);
  const context = await installation.addContext({ id: 1 });
  await addSmallUser(context, { login: 'connie' });
  await addSmallUser(context, { login: 'percy', filestore: 'personal' });
  const source = new Site(installation, 1);
  let lastContext = 1;
  return {
    installation,
    source,
    archives: { connie: await source.export('connie'), percy: await source.export('percy') },
    /** A new, empty context. Its first new user gets the ID 3. */
    async newTarget(options: { quota?: number } = {}) {
      const { id } = await installation.addContext({ id: ++lastContext, ...options });
      return new Site(installation, id);
    },
  };
}

export type SmallWorld = Awaited<ReturnType<typeof smallWorld>>;

/** The error of a step that must fail in a way that usercopy can explain. */
export async function failureOf(step: Promise<unknown>): Promise<UsercopyError> {
  const outcome = await step.catch((error) => error);
  if (outcome instanceof UsercopyError) return outcome;
  throw outcome instanceof Error ? outcome : new Error('The step succeeded.');
}

export const problemCodes = ({ problems }: UsercopyError) => problems.map(({ code }) => code);

export const namesOf = (login: string) => ({ login, email: `${login}@new.example`, displayName: `New ${login}` });

/** The first statement of each stage of an import, up to its commit. */
export const STAGES = {
  preflight: /information_schema\.columns/,
  'reserving IDs': /^UPDATE `sequence_folder`/,
  'opening the claim': /^insert into `contextAttribute`.*usercopy\/import/,
  'the start of the transaction': /^START TRANSACTION/,
  'the rows': /^INSERT INTO `infostore_document`/,
  'taking the turn': /^insert into `contextAttribute`.*usercopy\/turn/,
  'the last checks': /^insert into `groups_member`/,
  'the quota row': /^update `filestore_usage`/,
};
/** Cleanup closes a claim with this. A heartbeat is another update. */
export const CLOSING_THE_CLAIM = /^update `contextAttribute` set `value` = 'closed'/;
export const COMMIT = /^COMMIT/;
export const LAST_STEP = /^replace into `filestore2user`/;
