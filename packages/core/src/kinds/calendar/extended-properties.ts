import { deflateSync, inflateSync } from 'node:zlib';
import { writeJsonBlob } from '../../codecs/ascii-json.js';
import type { Role } from '../../declare/role.js';
import { sensitive } from '../../declare/roles.js';
import { type JsonPrivacy, maskJson } from '../../redact/masked-json.js';

/** The first byte of what OX writes: a zlib stream of a JSON array follows. Any other form is removed whole. */
const DEFLATED_JSON = 0x05;
const LARGEST_UNPACKED = 16 << 20;

const KEYS: JsonPrivacy = {
  name: { keepIf: /^(?:SUMMARY|DESCRIPTION|COMMENT|ATTENDEE|ATTACH|CN|EMAIL|LANGUAGE|ENCODING|VALUE|FMTTYPE)$/ },
  value: 'remove',
  parameters: 'remove',
};

/** iCalendar properties or parameters that have no column of their own. */
export const extendedProperties: Role = {
  ...sensitive(),
  privacy(base64, mask) {
    const bytes = Buffer.from(base64, 'base64');
    if (bytes[0] !== DEFLATED_JSON) return undefined;
    const json = JSON.parse(inflateSync(bytes.subarray(1), { maxOutputLength: LARGEST_UNPACKED }).toString());
    const ascii = Buffer.from(writeJsonBlob(maskJson(json, KEYS, mask) as Record<string, unknown>), 'base64');
    return Buffer.concat([Buffer.of(DEFLATED_JSON), deflateSync(ascii)]).toString('base64');
  },
};
