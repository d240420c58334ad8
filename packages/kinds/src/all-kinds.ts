import type { Kind } from '#model';
import { attachments } from './attachments/index.js';
import { calendar } from './calendar/index.js';
import { contacts } from './contacts/index.js';
import { drive } from './drive/index.js';
import { externalAccounts } from './external-accounts/index.js';
import { folders } from './folders/index.js';
import { mailAccounts } from './mail-accounts/index.js';
import { resources } from './resources/index.js';
import { settings } from './settings/index.js';
import { sharing } from './sharing/index.js';
import { signatures } from './signatures/index.js';
import { tasks } from './tasks/index.js';
import { uiSettings } from './ui-settings/index.js';
import { user } from './user/index.js';

/** Every kind, after those whose rows its foreign keys need and whose facts its roles use. */
export const KINDS: readonly Kind[] = [
  user,
  settings,
  mailAccounts,
  folders,
  contacts,
  calendar,
  tasks,
  attachments,
  drive,
  resources,
  sharing,
  externalAccounts,
  signatures,
  uiSettings,
];
