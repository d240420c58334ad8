import { leftBehind } from '#model';

export const PRIMARY_ACCOUNT_KEPT = leftBehind('mailbox-kept', {
  impact: 'harmless',
  message: 'The user keeps the primary mailbox that they have in the target. usercopy moves no mail.',
});
