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

export const CONFIGURATION_KEPT = leftBehind('configuration-kept', {
  impact: 'redo',
  counted: ['configuration value', 'configuration values'],
  message:
    'The original has this configuration value, and the user in the target has none or another. Provisioning owns these values.',
  action: 'If the user needs it, set it with changeuser --config/NAME=VALUE.',
});
export const MAIL_SETTINGS_KEPT = leftBehind('mail-settings-kept', {
  impact: 'harmless',
  message:
    "The user keeps the target's upload limits and names of mail folders, and sends from one of their addresses there.",
});
