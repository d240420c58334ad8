// Reads a user from the source, and writes an archive.

export { refuseDuringSchemaUpdate, requireUser } from '../preconditions.js';
export { chooseKinds } from './choose-kinds.js';
export { describeSource } from './describe-source.js';
export { exportUser, rehearseExport, type WrittenUser, writeUser } from './export-user.js';
