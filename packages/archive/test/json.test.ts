import { expect, test } from 'vitest';
import { DEFAULT_LIMITS, parseJson, parseRow, resolveLimits } from '../src/index.js';

const withCode = (code) => expect.objectContaining({ name: 'ArchiveError', code });

test('a row keeps text and numbers, and loses its nulls', () => {
  const row = parseRow('{"a":"","b":null,"c":-0.5,"d":"\\ud83e\\udd8a [{"}\r', DEFAULT_LIMITS);
  expect(row).toStrictEqual({ a: '', c: -0.5, d: '🦊 [{' });
});

test.each([
  ['nothing', ''],
  ['cut JSON', '{"a":"secret'],
  ['an array', '["secret"]'],
  ['null', 'null'],
  ['a string', '"secret"'],
  ['a boolean value', '{"a":true}'],
  ['a nested object', '{"a":{"b":"secret"}}'],
  ['a prototype', '{"__proto__":{"admin":1}}'],
  ['an infinite number', '{"a":1e999}'],
  ['half a surrogate pair', '{"a":"secret\\ud83e"}'],
  ['a million levels', `{"a":${'['.repeat(1e6)}${']'.repeat(1e6)}}`],
])('a line with %s is malformed, and is not quoted', (_, line) => {
  expect(() => parseRow(line, DEFAULT_LIMITS)).toThrow(withCode('row-malformed'));
  expect(() => parseRow(line, DEFAULT_LIMITS)).not.toThrow(/secret/);
});

test.each(['{"__proto__":"x"}', '{"__proto__":"x","a":null}'])('__proto__ is an ordinary column in %s', (line) => {
  const row = parseRow(line, DEFAULT_LIMITS);
  expect(Object.entries(row)).toEqual([['__proto__', 'x']]);
  expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
});

test('brackets and escaped quotes in a long value are no nesting', () => {
  const value = '[{"\\'.repeat(30_000);
  expect(parseRow(JSON.stringify({ value, next: '[' }), DEFAULT_LIMITS)).toEqual({ value, next: '[' });
});

test('JSON may nest exactly as deep as the limit', () => {
  const limits = resolveLimits({ jsonDepth: 3 });
  expect(parseJson('[{"a":["[["]},[[]]]', limits)).toEqual([{ a: ['[['] }, [[]]]);
  expect(() => parseJson('[[[[]]]]', limits)).toThrow('--limit json-depth=VALUE');
  expect(() => parseJson('[', limits)).toThrow(withCode('json-malformed'));
});

test.each([0, -1, 1.5, Number.NaN, 2 ** 30])('%d is no line-length limit', (lineLength) => {
  expect(() => resolveLimits({ lineLength })).toThrow(expect.objectContaining({ name: 'UsageError' }));
});
