import { expect, test } from 'vitest';
import { parseTagExpression } from '../../src/config/tag-expression.js';

test.each([
  ['a', 'a', true],
  ['A', 'a', false],
  ['a&b', 'a', false],
  ['a | b', 'b', true],
  ['!a', 'b', true],
  ['!(a | b) & c', 'c', true],
  ['(a & b) | c', 'c', true],
  ['a & b | c', 'c', false],
  ['!a & !b | c', 'a c', true],
  ['example.org & !ucInfostore', 'example.org ucInfostore', false],
])('%s for the tags "%s" is %s', (expression, tags, expected) => {
  expect(parseTagExpression(expression)?.(new Set(tags.split(' ')))).toBe(expected);
});

test.each(['', 'a &', '(a | b', '& a', '!!a'])('"%s" is no expression', (expression) => {
  expect(parseTagExpression(expression)).toBeUndefined();
});
