import { isDeepStrictEqual } from 'node:util';
import type { Row } from '#archive';
import type { Arrival } from '#model';
import { deflateJson, inflateJson, isDeflatedJson, isJsonObject, writeJsonBlob } from '#model';
import { hasNewAddresses } from '../rename.js';
import { renameUri } from './organizer.js';

function propertiesOf({ extendedProperties }: Row): unknown[] | undefined {
  const bytes = Buffer.from(String(extendedProperties ?? ''), 'base64');
  try {
    const json = isDeflatedJson(bytes) && inflateJson(bytes);
    return Array.isArray(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

/** An alarm by mail names its recipient. After an address clash, the old address is someone else's. */
export function renameRecipient(row: Row, arrival: Arrival): Row {
  const properties = hasNewAddresses(arrival) && propertiesOf(row);
  if (!properties) return row;
  const renamed = properties.map((property) =>
    isJsonObject(property) && property.name === 'ATTENDEE' && typeof property.value === 'string'
      ? { ...property, value: renameUri(property.value, arrival) }
      : property,
  );
  if (isDeepStrictEqual(renamed, properties)) return row;
  const ascii = Buffer.from(writeJsonBlob(renamed), 'base64');
  return { ...row, extendedProperties: deflateJson(ascii).toString('base64') };
}

/** The zlib that imported need not compress as the one that verifies. */
export function acceptRecompressed(expected: Row, actual: Row, arrival: Arrival): Row {
  const properties = hasNewAddresses(arrival) && propertiesOf(expected);
  const isSame = properties && isDeepStrictEqual(properties, propertiesOf(actual));
  return isSame ? { ...expected, extendedProperties: actual.extendedProperties } : expected;
}
