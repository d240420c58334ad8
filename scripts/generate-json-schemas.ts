// Writes the current version's folder in formats/ from the zod schemas.
// Run with `npx tsx scripts/generate-json-schemas.ts`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import * as z from 'zod';
import {
  absentBlobLineSchema,
  blobLineSchema,
  caseLineSchema,
  FORMAT_VERSION,
  manifestSchema,
  redactedBlobLineSchema,
  reportSchema,
  rowSchema,
} from '#archive';

export const SCHEMA_DIRECTORY = new URL(`../formats/v${FORMAT_VERSION}/`, import.meta.url);

const SCHEMAS = {
  manifest: manifestSchema.extend({ formatVersion: z.literal(FORMAT_VERSION) }).meta({ title: 'manifest.json' }),
  report: reportSchema.meta({ title: 'report.json' }),
  'case-line': caseLineSchema.meta({ title: 'One line of report/cases.ndjson' }),
  row: rowSchema.meta({ title: 'One line of a table' }),
  'blob-line': blobLineSchema.meta({ title: 'One line of blobs/index.ndjson' }),
  'absent-blob-line': absentBlobLineSchema.meta({ title: 'One line of blobs/index.ndjson whose content is in a base' }),
  'redacted-blob-line': redactedBlobLineSchema.meta({ title: 'One line of blobs/index.ndjson in a redacted archive' }),
};

/** File names and their text. The schemas describe what a reader accepts, so they allow unknown fields. */
export function jsonSchemas(): Record<string, string> {
  return Object.fromEntries(
    Object.entries(SCHEMAS).map(([name, schema]) => [
      `${name}.schema.json`,
      `${JSON.stringify(z.toJSONSchema(schema, { io: 'input' }), undefined, 2)}\n`,
    ]),
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  mkdirSync(SCHEMA_DIRECTORY, { recursive: true });
  for (const [name, text] of Object.entries(jsonSchemas())) writeFileSync(new URL(name, SCHEMA_DIRECTORY), text);
}
