import { converted, leftBehind } from './finding.js';

export const AUTHOR_REPLACED = converted('author-replaced', {
  impact: 'harmless',
  message: 'An item that someone else created or changed is now credited to the user.',
});
export const COUNTER_CORRECTED = converted('counter-corrected', {
  impact: 'harmless',
  message: 'A count of members, pictures or attachments now matches what is copied.',
});
export const ROW_DROPPED = leftBehind('stale-row', {
  impact: 'harmless',
  message: 'A database row belongs to something that does not exist or is not copied.',
});
export const CLEARED = converted('stale-reference', {
  impact: 'harmless',
  message: 'A reference to something that does not exist or is not copied was removed.',
});
export const SETTING_KEPT = leftBehind('setting-kept', {
  impact: 'lost',
  counted: ['setting', 'settings'],
  message: "The user in the target has this setting with another value. The target's stays.",
  action: 'The user sets it again if they prefer the value that they had.',
});
