import type { References } from '#model';
import { mapDecimal } from '../folder-id.js';
import { ids } from '../ids.js';
import { signatureIds } from './ids.js';

/** A header with its continuation lines. It starts only after a line feed, as a carriage return alone ends no line. */
const ID_HEADER = /(?<![^\n])(createdby|accountid|id)[ \t]*:([^\n]*(?:\n[ \t][^\n]*)*)(\n?)/gi;

function endOfHeaders(message: Buffer): number {
  if (/^\r?\n/.test(message.toString('latin1', 0, 2))) return 0;
  const ends = ['\n\n', '\n\r\n'].map((blankLine) => message.indexOf(blankLine) + 1).filter((end) => end > 0);
  return Math.min(message.length, ...ends);
}

function mapHeader(name: string, value: string, references: References): string | undefined {
  if (name === 'createdby') return String(references.userId);
  return mapDecimal(name === 'id' ? signatureIds : ids.mailAccount, value, references);
}

/** OX believes these headers rather than the row. One that points outside is removed; every other byte stays. */
export function mapIdHeaders(message: Buffer, references: References): Buffer {
  const end = endOfHeaders(message);
  const headers = message.toString('latin1', 0, end).replace(ID_HEADER, (_, name: string, value: string, lineFeed) => {
    const mapped = mapHeader(name.toLowerCase(), value.trim(), references);
    return mapped === undefined ? '' : `${name}: ${mapped}${value.endsWith('\r') ? '\r' : ''}${lineFeed}`;
  });
  return Buffer.concat([Buffer.from(headers, 'latin1'), message.subarray(end)]);
}
