// The archive format: its schemas, its writer and its reader. It knows nothing of OX.

export { contentAbsent, describeBase } from './absent-content.js';
export { CaseLog } from './case-log.js';
export type * from './contracts.js';
export { GET_ANOTHER } from './damage.js';
export { DigestIndex } from './digest-index.js';
export { CASES_ENTRY, INDEX_ENTRY, MANIFEST_ENTRY, REPORT_ENTRY, tableEntry } from './entry-names.js';
export { casesOfExamples } from './example-cases.js';
export { parseJson, parseRow } from './json.js';
export { DEFAULT_LIMITS, LIMIT_NAMES, resolveLimits } from './limits.js';
export { isLongText, joinText, jsonOfRow, mapText } from './long-text.js';
export { openArchive, readArchive, withTemporaryArchive } from './read/open-archive.js';
export * from './schemas.js';
export { Spool } from './spool.js';
export { writeArchive } from './write/write-archive.js';
