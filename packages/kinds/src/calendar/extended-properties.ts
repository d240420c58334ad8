import type { Role } from '#model';
import { deflateJson, inflateJson, isDeflatedJson, type JsonPrivacy, maskJson, sensitive, writeJsonBlob } from '#model';

const KEYS: JsonPrivacy = {
  name: { keepIf: /^(?:SUMMARY|DESCRIPTION|COMMENT|ATTENDEE|ATTACH|CN|EMAIL|LANGUAGE|ENCODING|VALUE|FMTTYPE)$/ },
  value: 'remove',
  parameters: 'remove',
};

/** iCalendar properties or parameters that have no column of their own. Redaction removes any form but JSON whole. */
export const extendedProperties: Role = {
  ...sensitive(),
  privacy(base64, mask) {
    const bytes = Buffer.from(base64, 'base64');
    if (!isDeflatedJson(bytes)) return undefined;
    const json = inflateJson(bytes);
    const ascii = Buffer.from(writeJsonBlob(maskJson(json, KEYS, mask) as Record<string, unknown>), 'base64');
    return deflateJson(ascii).toString('base64');
  },
};
