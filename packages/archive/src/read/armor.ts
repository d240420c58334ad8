import { damagedZip } from '../damage.js';

const BEGIN = '-----BEGINAGEENCRYPTEDFILE-----';
const END = '-----ENDAGEENCRYPTEDFILE-----';
const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;

function withoutSpace(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[ \t\r\n]+/g, '');
}

export function isArmored(head: Buffer): boolean {
  return withoutSpace(head.subarray(0, 1024)).replace(BYTE_ORDER_MARK, '').startsWith(BEGIN);
}

/** Decodes what `age --armor` writes, as a stream: age-encryption can only decode it as one string. */
export async function* dearmor(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let text = '';
  let begun = false;
  for await (const chunk of chunks) {
    text += withoutSpace(chunk);
    if (!begun) {
      if (!text.includes(BEGIN)) continue;
      text = text.slice(text.indexOf(BEGIN) + BEGIN.length);
      begun = true;
    }
    const footer = text.indexOf('-');
    const body = text.slice(0, footer < 0 ? text.length - (text.length % 4) : footer);
    text = text.slice(body.length);
    const bytes = Buffer.from(body, 'base64');
    if (bytes.toString('base64') !== body || text.length > END.length) throw damagedZip('its armor is not base64');
    if (bytes.length > 0) yield bytes;
  }
  if (text !== END) throw damagedZip('its armor is cut short');
}
