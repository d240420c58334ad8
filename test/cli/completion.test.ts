import { expect, test } from 'vitest';
import { runCli } from '../support/index.js';
import { expectToComplete } from './shell-completion.js';

test('bash completes commands, options, choices and paths', () => expectToComplete('bash'));

test('a shell without a script is wrong usage', async () => {
  expect(await runCli(['completion', 'tcsh'])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: 'usercopy: There is no script for "tcsh". Name bash, zsh or fish.\n',
  });
});

test('a mistyped command with short flags is not taken for the old command line', async () => {
  expect(await runCli(['exportt', '-c', 1, '-u', 'anna'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean export?'),
  });
});
