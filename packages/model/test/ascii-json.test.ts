import { expect, test } from 'vitest';
import { readJsonBlob, writeJsonBlob } from '../src/codecs/ascii-json.js';

const read = (text: string) => readJsonBlob(Buffer.from(text).toString('base64'));

test.each([
  '{"id":9007199254740993,"list":[1.50,-0,1E+400,true,false,null]}',
  '{"7 \\"8\\" \\\\":"9, -1e","a":{"b":10}}',
  '{"__proto__":{"a":1}}',
])('%s is written as it was read', (text) => {
  expect(atob(writeJsonBlob(read(text) ?? {}))).toBe(text);
});

test('of a repeated key the last counts, as in OX', () => {
  expect(atob(writeJsonBlob(read('{"a":1,"a":2}') ?? {}))).toBe('{"a":2}');
});

test.each(['{"a":01}', '{"a":1.}', '{"a":-}', '{1:2}', '{"a":1 2}', '{"a":\\1}', '{"a":"1}', '[1]', '7', ''])(
  '%j is no JSON object',
  (text) => expect(read(text)).toBeUndefined(),
);
