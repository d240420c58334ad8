import type { Option } from '../option.js';

export const detailsOption: Option = {
  name: 'details',
  description: 'Show every finding, with its code, its cases and what to do about it.',
};

export const reportOptions: readonly Option[] = [
  detailsOption,
  {
    name: 'todo',
    value: 'FILE',
    description:
      'Write a CSV file with one line for each thing that is not carried or must be redone, such as a share. ' +
      'It replaces an earlier list, but no other file. Use - for stdout.',
  },
];
