// Makes archives without personal data, for support tickets.

export { exportRedacted } from './export-redacted.js';
export { redactArchive } from './redact-archive.js';
