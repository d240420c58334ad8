import { type ContextOptions, ContextRows } from './context-rows.js';
import { GROUP, globalAddressBookPermission, systemFolders } from './folders.js';
import { DB_POOL_ID, FILESTORE_ID, type InstallationAccess, SERVER_ID } from './installation-access.js';
import { NOBODY, provisionUser, type User, type UserOptions } from './provision-user.js';
import { schemaDefinition } from './schema.js';
import type { Sequence } from './sequences.js';

export type { ContextOptions };

const LAST_RESERVED_FOLDER = 20;

export class Context extends ContextRows {
  readonly #users = new Map<number, User>();

  /** Writes what OX writes for a new context: its registration, sequences, group, admin and system folders. */
  static async create(installation: InstallationAccess, options: ContextOptions): Promise<Context> {
    const context = new Context(installation, options);
    await context.#register(options.quota ?? -1);
    for (const table of Object.keys(schemaDefinition(installation.version).user)) {
      if (!table.startsWith('sequence_')) continue;
      await context.insert(table as `sequence_${Sequence}`, {
        id: table === 'sequence_folder' ? LAST_RESERVED_FOLDER : 0,
      });
    }
    await context.insert('replicationMonitor', { transaction: 0 });
    await context.insert('filestore_usage', { user: 0, used: 0 });
    await context.insert('groups', {
      id: GROUP.default,
      identifier: 'users',
      displayName: 'Standard group',
      gidNumber: NOBODY,
    });
    await context.#addAdminAndSystemFolders();
    return context;
  }

  async addUser(options: UserOptions): Promise<User> {
    const user = await this.installation.batch(() => provisionUser(this, options));
    this.#users.set(user.id, user);
    return user;
  }

  /** A user that `addUser` made, by ID or login. */
  user(name: number | string): User {
    const user = [...this.#users.values()].find(({ id, login }) => name === id || name === login);
    if (!user) throw new Error(`No user ${name} was added to context ${this.id}.`);
    return user;
  }

  async #register(quota: number): Promise<void> {
    const { id: cid, domain, installation } = this;
    await installation.insertConfig('context', {
      cid,
      name: domain,
      enabled: 1,
      filestore_id: FILESTORE_ID,
      filestore_name: this.store.name,
      quota_max: quota,
    });
    await installation.insertConfig('login2context', [
      { cid, login_info: String(cid) },
      { cid, login_info: domain },
    ]);
    await installation.insertConfig('context_server2db_pool', {
      cid,
      server_id: SERVER_ID,
      read_db_pool_id: DB_POOL_ID,
      write_db_pool_id: DB_POOL_ID,
      db_schema: installation.schema,
    });
  }

  async #addAdminAndSystemFolders(): Promise<void> {
    const { folders, permissions } = systemFolders(this.adminId);
    // The admin and the system folders refer to each other.
    await this.installation.write('SET foreign_key_checks = 0');
    await this.insert('oxfolder_tree', folders);
    await this.installation.write('SET foreign_key_checks = 1');
    await this.insert('oxfolder_permissions', permissions);
    await this.insert(
      'oxfolder_specialfolders',
      folders.map(({ fuid, fname }) => ({ fuid, tag: fname })),
    );
    if (this.addressBookMode === 'global') {
      await this.insert('oxfolder_permissions', { ...globalAddressBookPermission(GROUP.allUsers), group_flag: 1 });
    }
    await this.addUser({
      login: 'oxadmin',
      displayName: 'Context Admin',
      id: this.adminId,
      contactId: 1,
      firstFolderId: LAST_RESERVED_FOLDER + 1,
    });
    await this.insert('user_setting_admin', { user: this.adminId });
  }
}
