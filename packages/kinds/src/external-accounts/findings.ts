import { leftBehind, MANY_EXAMPLES } from '#model';

export const FOREIGN_FOLDER = leftBehind('subscription-of-foreign-folder', {
  impact: 'redo',
  counted: ['subscription', 'subscriptions'],
  message: 'A subscription is not copied, because the folder that it fills is not.',
  action: 'The user subscribes again, into a folder of the target.',
});
export const WITHOUT_GRANT = leftBehind('account-without-grant', {
  impact: 'redo',
  counted: ['external account', 'external accounts'],
  message: 'An external account is not copied, because the OAuth grant that it needs no longer exists.',
  action: 'The user connects the account again.',
  mostExamples: MANY_EXAMPLES,
});
export const WITHOUT_OWNER = leftBehind('configuration-without-owner', {
  impact: 'harmless',
  message: 'The configuration of an external account stays behind with the account, which is not copied.',
});
