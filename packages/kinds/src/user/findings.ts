import { converted, leftBehind, note } from '#model';

export const FOREIGN_FILESTORE = converted('foreign-filestore', {
  impact: 'harmless',
  message: "The user's files were in another user's filestore. The copy uses that of the target context.",
});
export const NO_ALIAS = note('address-not-an-alias', {
  impact: 'redo',
  counted: ['alias', 'aliases'],
  message: "The new address is not among the user's aliases, since the old one was not.",
  action: 'Add it with changeuser --aliases.',
});
export const UNIFIED_QUOTA = converted('unified-quota', {
  impact: 'harmless',
  message: 'The user was on unified quota. The copy gets ordinary quota.',
});
export const ADMIN = leftBehind('context-admin', {
  impact: 'harmless',
  message: 'The user is the admin of the source context. The copy is an ordinary user.',
});
export const SECOND_ENTRY = leftBehind('second-own-contact', {
  impact: 'harmless',
  message: 'A second entry for the user in the global address book is not copied. The account names the other one.',
});
export const GUEST = leftBehind('guest-account', {
  impact: 'harmless',
  message: 'The account of a guest or share link that the user created stays in the source. Shares are listed apart.',
});
export const TENANT = note('filestore-of-others', {
  impact: 'redo',
  counted: ['user in this filestore', 'users in this filestore'],
  message: "Another user keeps files in this user's filestore. They are not copied.",
  action: "Move that user's files to another filestore before you delete the source user.",
});
export const JOINED = converted('default-group-joined', {
  impact: 'harmless',
  message: "The copy is a member of the target context's default group.",
});
export const MEMBERSHIP = leftBehind('group-membership', {
  impact: 'redo',
  counted: ['group', 'groups'],
  message: 'The user is a member of a group. The copy is only in the default group.',
  action: 'Add the copy to the matching group of the target, with changegroup --addmembers.',
});
export const LOGIN_UNUSUAL = note('login-unusual', {
  impact: 'redo',
  counted: ['login to check', 'logins to check'],
  message:
    "OX's provisioning takes only ASCII letters, digits and $@%.+_- in a login, unless it is configured " +
    'otherwise. It may refuse to change this user.',
  action: 'Check that changeuser accepts the login, or give another with --login.',
});
export const LOGIN_NOT_LOWER_CASE = note('login-not-lower-case', {
  impact: 'redo',
  counted: ['login to check', 'logins to check'],
  message: 'The target turns logins into lower case (AUTO_TO_LOWERCASE_UID), so it may not find this one.',
  action: 'Give a login in lower case with --login.',
});
export const STORE_PLACED = converted('personal-filestore', {
  impact: 'harmless',
  message: "The user's personal filestore has a new directory.",
});
export const UNIFIED_TARGET = note('target-on-unified-quota', {
  impact: 'redo',
  counted: ['quota to count', 'quotas to count'],
  message: 'The target context has unified quota switched on. Its external service does not know of the files yet.',
  action: "Have that service count the user's files.",
});
export const UNIX_IDS_ASSIGNED = converted('unix-ids-assigned', {
  impact: 'harmless',
  message: 'The copy has the Unix user and group numbers that the target gives a new user.',
});
export const NOT_IN_DEFAULT_GROUP = note('not-in-default-group', {
  impact: 'redo',
  counted: ['group', 'groups'],
  message:
    "The user is not in the source context's default group. The copy joins that of the target, and sees whatever " +
    'is shared with it.',
  action: 'If the user must not, remove the copy from it with changegroup --removemembers.',
});
export const CONTEXT_RESTRICTION = leftBehind('context-restriction', {
  impact: 'redo',
  counted: ['denied capability', 'denied capabilities'],
  message: 'The source context denies a capability to all its users. The copy follows the rules of the target context.',
  action: 'If the target allows it and the user must not have it, deny it with changeuser --capabilities-to-remove.',
});

export const ACCOUNT_KEPT = leftBehind('account-kept', {
  impact: 'harmless',
  message:
    "The user exists in the target, and keeps their login, password, address, rights and filestore. The archive's differ.",
});
export const ALIAS_NOT_ADDED = leftBehind('alias-not-added', {
  impact: 'redo',
  counted: ['alias', 'aliases'],
  message:
    'The user in the target does not have this address of the original. An import adds no alias to a user who exists.',
  action: 'Add it where you provision the user, or with changeuser --aliases.',
});
export const SECOND_FACTOR_NOT_ADDED = leftBehind('second-factor-not-added', {
  impact: 'redo',
  counted: ['second factor', 'second factors'],
  message:
    "A second factor is not added to a user who exists: it would lock an account whose password is the target's.",
  action: 'The user sets it up again.',
});
export const OWN_CONTACT_KEPT = leftBehind('own-contact-kept', {
  impact: 'lost',
  counted: ['own contact with other values', 'own contacts with other values'],
  message:
    "The user's own contact has other values in the target than in the archive, in these fields. The target's stay.",
  action: '"usercopy extract" writes the original as "Own contact.vcf". Enter what should change.',
});
