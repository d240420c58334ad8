// Finishes or takes back the imports that a dead process left.

export { cleanUp } from './clean-up.js';
export { dropJournal, journalPath, stateDirectory } from './journal.js';
export { isAnyFileNamed } from './journal-files.js';
export { type Journal, type SealedJournal, sealed, sealedJournalSchema } from './journal-format.js';
export { settleImport } from './settle.js';
