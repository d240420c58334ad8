import { expect, test } from 'vitest';
import { Input } from '../src/input.js';
import { layOut, success, warning } from '../src/output/line.js';
import { copySummary } from '../src/views/copy.js';
import { quietLine, summaryLines } from '../src/views/summary.js';

const NARROW = { columns: 30, colour: false };
const onScreen = (lines) => lines.flatMap((line) => layOut(line, { columns: 80, colour: false }));

test('prose is wrapped by the width of its characters, and indented below its mark', () => {
  expect(layOut(success('Imported 山田太郎山田太郎 into target.example'), NARROW)).toEqual([
    '✓ Imported 山田太郎山田太郎',
    '  into target.example',
  ]);
});

test('a command is wrapped with backslashes, and never within quotes', () => {
  const words = ['usercopy', 'import', "--display-name 'A very long name indeed'", '-c 42'];
  expect(layOut({ lead: 'Next: ', form: 'command', text: words }, NARROW)).toEqual([
    'Next: usercopy import \\',
    "      --display-name 'A very long name indeed' \\",
    '      -c 42',
  ]);
});

test('a secret is hidden before its line is cut up', () => {
  const hide = (text) => text.replace('pass word', '***');
  expect(layOut(warning('Cannot reach mysql://ox:pass word@db'), NARROW, hide).join()).not.toMatch(/pass|word/);
});

test('warnings that do not fit on one screen are counted, and the next command stays', () => {
  const warnings = Array.from({ length: 40 }, (_, index) => [warning(`Warning ${index}.`), '    command']);
  const summary = { user: 'anna', headline: success('Done'), facts: [], warnings, findings: [], next: ['Next: more'] };
  const rows = onScreen(summaryLines(summary, undefined));
  expect([rows.length, rows[2], ...rows.slice(-3)]).toEqual([
    29,
    '! Warning 0.',
    '! 28 more to attend to: --details shows all.',
    '',
    'Next: more',
  ]);
});

test('a copy whose original has changed says so first, even with --quiet', () => {
  const compared = { equal: true, differences: [], warnings: [] };
  const differences = ['a', 'b', 'c', 'd', 'e'].map((name) => ({ message: `task "${name}" is new` }));
  const result = {
    ...{ source: { login: 'anna', contextId: 1, contextName: 'old' }, contextId: 2, contextName: 'new', login: 'anna' },
    ...{ userId: 5, kinds: [], report: [], changes: [], commands: [], sourceEnabled: true, verification: compared },
    sourceVerification: { ...compared, equal: false, differences },
  };
  const summary = copySummary(result, new Input([{ name: 'details' }], new Map()), undefined);
  expect(quietLine(summary)).toBe(
    '! Copied and verified anna from old (1) to new (2) as user 5, but the original has changed since',
  );
  expect(onScreen(summary.warnings[0]).join('\n')).toMatch(
    /^! The original has changed since the export.*- task "c" is new\n {2}- … and 2 more/s,
  );
});
