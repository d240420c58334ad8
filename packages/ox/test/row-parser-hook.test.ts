import { expect, test } from 'vitest';
import { parseColumnType } from '../src/column-type.js';
import { packetDecoder } from '../src/row-decoder.js';
import { replaceRowParser } from '../src/row-parser-hook.js';

const column = (name, type) => ({ name, type: parseColumnType(type) });
const decode = packetDecoder([column('id', 'int'), column('title', 'text'), column('note', 'text')]);
const BYTES = Buffer.from([0, 0, 0, 0, 2, 0x34, 0x32, 2, 0xc3, 0xa9, 0xfb]);
const CELLS = [42, 'é', null];

function hookedQuery(parser) {
  const query = { _rowParser: null };
  replaceRowParser(query, decode);
  query._rowParser = parser;
  return query;
}

test('a packet of this version of the driver is decoded by us', () => {
  const { _rowParser } = hookedQuery({ next: () => CELLS });
  expect(_rowParser.next({ buffer: BYTES, offset: 4, end: 11 })).toEqual({ id: 42, title: 'é' });
});

test.each([
  ['other names', { bytes: BYTES, position: 4, end: 11 }],
  ['an offset that means something else', { buffer: BYTES, offset: 0, end: 11 }],
  ['no end', { buffer: BYTES, offset: 4 }],
  ['no packet', undefined],
])('with %s the driver decodes the row', (_, packet) => {
  expect(hookedQuery({ next: () => CELLS })._rowParser.next(packet)).toBe(CELLS);
});

test('a parser of another shape stays in its place', () => {
  const parser = { parse: () => CELLS };
  expect(hookedQuery(parser)._rowParser).toBe(parser);
});
