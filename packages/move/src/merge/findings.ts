import { converted, leftBehind, MANY_EXAMPLES, note } from '#model';

export const ALREADY_THERE = converted('already-there', {
  impact: 'harmless',
  message: 'The user in the target has an identical item, so it is not added a second time.',
});
export const SKIPPED = leftBehind('skipped-for-existing', {
  impact: 'lost',
  counted: ['item that the target has in another form', 'items that the target has in another form'],
  message:
    "The user in the target has this item in another form: it has the same UID, address, or name and content. The target's stays, and the archive's is not added.",
  action: 'Compare the two before you delete the original. "usercopy extract" writes out what the archive has.',
  mostExamples: MANY_EXAMPLES,
});
export const REPLACED = converted('setting-replaced', {
  impact: 'harmless',
  message: "A setting of the user in the target now has the archive's value. Undo brings the former one back.",
});
export const STILL_ENABLED = note('target-user-enabled', {
  impact: 'harmless',
  message:
    'The user in the target can log in. An open session writes its settings over the imported ones when it ends.',
  action: 'Before the import, disable the user with changeuser --mailenabled false, and run closesessions.',
});
