import { type UndoOptions, undoImport } from '#api';
import type { Site } from '../safety/site.js';
import type { Context, User } from '../support/index.js';

export function undo(target: Site, archive: string, options: Partial<UndoOptions> = {}) {
  return undoImport({ ...target.via(), context: target.id, stateDir: target.stateDir, archive, ...options });
}

/** All rows but the sequences, all files, and what the state directory holds. Empty directories do not count. */
export async function contentsOf(target: Site) {
  const { paths: _, ...state } = await target.state();
  return state;
}

/** The first statement of each stage of an undo, up to its commit. */
export const UNDO_STAGES = {
  'finding the marker': /^select `marker`/,
  'the survey': /^START TRANSACTION WITH/,
  'opening the claim': /^insert into `contextAttribute`.*usercopy\/import/,
  'the start of the transaction': /^START TRANSACTION$/,
  'deleting the marker': /^delete from `user_attribute`/,
  'the rows': /^DELETE FROM `infostore`/,
  'the quota row': /^UPDATE filestore_usage/,
  'fulfilling the claim': /^update `contextAttribute` set `value` = 'fulfilled'/,
};
export const DELETING_THE_CLAIM = /^delete from `contextAttribute` where cid = \d+ AND name = 'usercopy\/import/;

export async function addContact(context: Context, { id }: Pick<User, 'id'>, fid: number, row = {}): Promise<number> {
  const intfield01 = await context.nextId('contact');
  await context.insert('prg_contacts', { created_from: id, changed_from: id, intfield01, fid, ...row });
  return intfield01;
}
