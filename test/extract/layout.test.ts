import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Report } from '#model';
import { Layout } from '../../packages/view/src/extract/layout.js';

const pieces = [
  '.',
  ' ',
  '/',
  '\\',
  'a',
  'A',
  'é',
  'e\u0301',
  'CON',
  'com1',
  ' (2)',
  '.txt',
  '\0',
  '\ud800',
  '🦦'.repeat(70),
  ' '.repeat(260),
];
const name = fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((parts) => parts.join(''));

test('any names get paths that are portable and differ beyond case and normalisation', () => {
  const property = fc.property(fc.array(name, { maxLength: 30 }), (names) => {
    const layout = new Layout(new Report());
    const given = names.map((wanted) => layout.claim('Drive', wanted).slice('Drive/'.length));
    expect(new Set(given.map((each) => each.normalize().toLowerCase())).size).toBe(names.length);
    for (const each of given) {
      expect(each).not.toMatch(/^$|[/\\\0]|[. ]$|^(con|com1) *(\.|$)/i);
      expect([each.isWellFormed(), Buffer.byteLength(each) <= 255]).toEqual([true, true]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500, examples: [[[`CON${' '.repeat(260)}a.txt`]]] });
});
