// Opens an archive and checks it, without a database.

export { requireContent } from '../ahead/bases.js';
export { kindsIn } from '../check/archived-tables.js';
export { type CheckedArchive, checkArchive } from '../check/check-archive.js';
export { fileColumnsOf } from '../check/file-uses.js';
export { ProblemList } from '../check/problem-list.js';
export { shapeCheck } from '../check/row-shape.js';
export { createArchive, withArchive } from '../io/archive-location.js';
export { fileTotals, summarize } from '../summary.js';
export { validateArchive } from './validate-archive.js';
