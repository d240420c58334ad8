// Shows what an archive holds. The entry `#view/extract` writes it out in standard formats.

export { inspectArchive } from './inspect/inspect-archive.js';
export type { Item } from './inspect/item.js';
export { browseArchive, type Contents } from './inspect/list-items.js';
