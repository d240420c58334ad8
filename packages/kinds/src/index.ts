// The declarations of all that is copied: one folder for each kind of data. No step lives here.

export { KINDS } from './all-kinds.js';
export { ATTACHED_TO } from './attachments/index.js';
export { parseContentLine } from './calendar/content-line.js';
export { mailto } from './calendar/mailto.js';
export { oldStorageProblems } from './calendar/old-storage.js';
export { instantOf, parseRecurrenceIds } from './calendar/recurrence-ids.js';
export { parseResourceId } from './calendar/resource-id.js';
export { isSystemFolder, MODULE, SYSTEM_FOLDER } from './folders/constants.js';
export { isGrantedAddressBook } from './folders/global-address-book.js';
export { recordedLinks } from './folders/linked-shares.js';
export { INTERNAL_CALENDAR, ids } from './ids.js';
export { CASE_WORDS } from './names/case-words.js';
export { withNames } from './names/with-names.js';
export { lookUpPeople } from './people.js';
export { CREATOR_COLUMN, type Leaving, madePrincipals, SORTING_COLUMNS } from './removal/leaving.js';
export { type Remnant, releaseSystemFolders, remnantsOf } from './removal/remnants.js';
export { TIES, WITHOUT_FURTHER_TIES } from './removal/ties.js';
export { OWN_ATTRIBUTE_PREFIX, SECRET_TOKEN_ACCOUNT } from './settings/index.js';
export { recordedTeamGroup } from './sharing/team-group.js';
export { UNCOVERED_TABLES, uncoveredEntry, uncoveredFinding } from './uncovered-tables.js';
export { accountRow, hasPersonalStore, userConfig } from './user/account.js';
export { defaultGroup } from './user/groups.js';
export { user } from './user/index.js';
export { hasUniqueDisplayNames } from './user/taken-names.js';
