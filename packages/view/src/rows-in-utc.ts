import type { Archive, Row } from '#archive';
import { rowTimeConverter, UTC } from '#ox';

/** A table's rows with their times in UTC. An archive that does not name its zone is taken to have OX's default, UTC. */
export async function* rowsInUtc(archive: Archive, kind: string, table: string): AsyncGenerator<readonly Row[]> {
  const { kinds, source } = archive.manifest;
  const convert = rowTimeConverter(kinds[kind]?.tables[table]?.columns ?? {}, source.timeZone, UTC);
  for await (const rows of archive.rows(kind, table)) {
    if (convert) rows.forEach(convert);
    yield rows;
  }
}
