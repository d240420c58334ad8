// Writes an archive's content as vCard, iCalendar and plain files.

export type { ExtractResult, VcardVersion } from './contracts.js';
export { extractArchive } from './extract-archive.js';
