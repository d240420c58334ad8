// Finishes or takes back the imports that a dead process left.

export { cleanUp, settleImport } from './clean-up.js';
export { dropJournal, type Journal, journalPath, sealed, sealedJournalSchema, stateDirectory } from './journal.js';
