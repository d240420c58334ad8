import { converted, leftBehind } from '#model';

export const LOGIN_NAME = leftBehind('last-login-name', {
  impact: 'harmless',
  message: 'The name last used to log in is not copied, since it can name the source context. OX records it again.',
});
export const UNIFIED_QUOTA_SWITCH = leftBehind('unified-quota-switch', {
  impact: 'harmless',
  message: 'The attribute that puts the user on unified quota is not copied.',
});
export const DUPLICATE = leftBehind('duplicate-settings', {
  impact: 'harmless',
  message: 'A second row of server settings is not copied. OX reads only the first.',
});
export const COLLECT_FOLDER_CLEARED = converted('collect-folder-cleared', {
  impact: 'harmless',
  message: 'The folder for collected addresses is not copied. OX makes a new one.',
});
