// Moves the users of a list, here or through a queue, and keeps the records that let a run go on.

export type { TargetTotal } from './check/bookings.js';
export type { HostOptions } from './host.js';
export { type BatchResult, runBatch } from './run-batch.js';
export type { BatchProgress, ReportTotal, RowFailure } from './tally.js';
export { type BatchUndoResult, undoBatch } from './undo-batch.js';
