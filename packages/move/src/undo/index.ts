// Takes an import back. It is the only step that deletes a user's data, and only where a marker proves whose it is.

export type { Compare } from './changes.js';
export { takeBack } from './take-back.js';
export { undoImport } from './undo-import.js';
