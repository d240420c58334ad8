import { expect, test } from 'vitest';
import { reportLines } from '../src/views/report.js';

test('the report says each thing once, with its count, examples and the flag that would carry it', () => {
  const credited = { outcome: 'converted', message: 'Credited to the user.' };
  const settings = { outcome: 'left-behind', message: 'Settings.', examples: [], flag: '--include ui-settings' };
  expect(
    reportLines([
      { ...settings, subject: 'jsonStorage', count: 1200 },
      { ...credited, subject: 'task.created_from', count: 2, examples: ['task 1', 'task 2'] },
      { ...credited, subject: 'task.changed_from', count: 3, examples: ['task 2', 'task 3', 'task 4'] },
      { ...settings, subject: 'regional_settings', count: 1 },
      {
        outcome: 'left-behind',
        message: 'A share.',
        subject: 'oxfolder_permissions',
        count: 1,
        examples: ['folder 7'],
      },
    ]).join('\n'),
  ).toBe(`
Converted
      5  Credited to the user.
         - task 1
         - task 2
         - task 3
         - …

Left behind
  1,201  Settings.
         - in jsonStorage, regional_settings
         Carried with --include ui-settings
      1  A share.
         - folder 7`);
});
