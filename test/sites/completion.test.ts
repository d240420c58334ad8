import { test } from 'vitest';
import { expectToComplete } from '../cli/shell-completion.js';

test.each(['zsh', 'fish'] as const)('%s completes commands, options, choices and paths', (shell) =>
  expectToComplete(shell),
);
