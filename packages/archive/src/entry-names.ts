export const MANIFEST_ENTRY = 'manifest.json';
export const REPORT_ENTRY = 'report.json';
export const CASES_ENTRY = 'report/cases.ndjson';
export const INDEX_ENTRY = 'blobs/index.ndjson';

/** The name of a kind or a table. */
export const IDENTIFIER = /^[A-Za-z][A-Za-z0-9_-]{0,63}$/;
export const BLOB_ENTRY = /^blobs\/(0|[1-9][0-9]{0,14})$/;

export function tableEntry(kind: string, table: string): string {
  return `data/${kind}/${table}.ndjson`;
}

/** An entry of file content is named after the first stored file in it. */
export function blobEntry(firstBlob: number): string {
  return `blobs/${firstBlob}`;
}
