import { converted, leftBehind, MANY_EXAMPLES, note } from '#model';

const SHARES = ['share', 'shares'] as const;

export const SHARE_WITH_USER = leftBehind('share-with-user', {
  impact: 'redo',
  counted: SHARES,
  message: 'A folder or file was shared with a colleague. The copy is not shared.',
  action: 'Share it again in the target.',
  mostExamples: MANY_EXAMPLES,
});
export const SHARE_WITH_GROUP = leftBehind('share-with-group', {
  impact: 'redo',
  counted: SHARES,
  message: 'A folder or file was shared with a group. The copy is not shared.',
  action: 'Share it again in the target.',
  mostExamples: MANY_EXAMPLES,
});
export const SHARE_WITH_GUEST = leftBehind('share-with-guest', {
  impact: 'redo',
  counted: SHARES,
  message: 'A folder or file was shared with a guest. The copy is not shared.',
  action: 'Invite the guest again in the target.',
  mostExamples: MANY_EXAMPLES,
});
export const SHARE_LINK = leftBehind('share-link', {
  impact: 'redo',
  counted: SHARES,
  message:
    'A share link keeps pointing at the source. One to a Drive folder goes on serving the old files even after ' +
    'the source user is deleted.',
  action: 'Revoke it before you delete the source user. Make a new link in the target, and send that out.',
  mostExamples: MANY_EXAMPLES,
});
export const RECEIVED = leftBehind('share-received', {
  impact: 'redo',
  counted: ['received share', 'received shares'],
  message: "The user had access to someone else's folder or file, or to a public one. The copy has none.",
  action: 'Ask its owner to share it with the new account.',
});
export const FOREIGN_SETTINGS = leftBehind('settings-of-others', {
  impact: 'harmless',
  message: "Colleagues' own colours and subscriptions for the user's folders are not copied.",
});
export const IN_FOREIGN_FOLDER = leftBehind('item-in-foreign-folder', {
  impact: 'lost',
  counted: ["item in another's folder", "items in other people's folders"],
  message:
    'An item that the user created or takes part in is not copied, because it is in a public folder or someone ' +
    "else's.",
  action: 'If the user needs it, copy it into a private folder before the move.',
});
export const FOREIGN_FOLDER = leftBehind('foreign-folder', {
  impact: 'lost',
  counted: ['public or shared folder', 'public or shared folders'],
  message: "A folder that the user created is not copied, because it is in a public folder or someone else's.",
  action: 'If the user needs it, copy its content into a private folder before the move.',
});
export const ORPHAN_FOLDER = leftBehind('orphan-folder', {
  impact: 'lost',
  counted: ['orphaned folder', 'orphaned folders'],
  message: 'A folder whose parent is gone is not copied, and neither is its content. OX does not show it either.',
  action: 'If it matters, repair the folder tree in the source and export again.',
});
export const ORPHAN_ITEM = leftBehind('orphan-item', {
  impact: 'lost',
  counted: ['orphaned item', 'orphaned items'],
  message: 'An item whose folder is gone is not copied. OX does not show it either.',
  action: 'If it matters, repair the folder tree in the source and export again.',
});
export const ORPHANS_NOT_SEARCHED = note('orphans-not-searched', {
  impact: 'harmless',
  message:
    'The context has more than 100,000 folders, too many to search for what has lost its folder or its ' +
    'permissions. OX does not show such things either.',
});
export const DEPUTY_MARK = leftBehind('deputy-mark', {
  impact: 'harmless',
  message: "A deputy's mark on a folder was removed, since deputies are not copied.",
});
export const ADDRESS_BOOK_GRANTED = converted('global-address-book-granted', {
  impact: 'harmless',
  message: 'The target grants the global address book user by user, so the copy got a permission.',
});
/** Only archives of format 1 have it. Later ones hold the permission itself. */
export const ADDRESS_BOOK_BAN = leftBehind('global-address-book-ban', {
  impact: 'harmless',
  message: 'The user has no access to the global address book. Import gives the copy none either.',
});
export const ADDRESS_BOOK_OPEN = note('global-address-book-open', {
  impact: 'redo',
  counted: ['address book ban', 'address book bans'],
  message:
    'The original had no access to the global address book, but the target context opens it to all its users. ' +
    'The copy can list everybody there.',
  action: 'If the user must not, use a context that grants the address book user by user.',
});
export const HIDDEN_FOLDER = leftBehind('hidden-folder-of-colleague', {
  impact: 'lost',
  counted: ["colleague's hidden folder", 'hidden folders of colleagues'],
  message: "A colleague's folder in the user's Drive is not copied, because the user may not see it.",
  action: 'The colleague moves it to their own Drive before you delete the source user.',
  confidential: true,
});
export const HIDDEN_FILE = leftBehind('hidden-file-of-colleague', {
  impact: 'lost',
  counted: ["colleague's hidden file", 'hidden files of colleagues'],
  message: "A file in a colleague's folder in the user's Drive is not copied, because the user may not read it.",
  action: 'The colleague moves it to their own Drive before you delete the source user.',
  confidential: true,
});
export const HIDDEN_PARENT = converted('hidden-folder-renamed', {
  impact: 'harmless',
  message: 'A folder that the user may not see leads to something that the user may. It is copied without its name.',
  confidential: true,
});
export const MY_FILES_RENAMED = converted('my-files-renamed', {
  impact: 'harmless',
  message: 'Another folder had the stored name of "My files", so it got a number, as OX does it.',
});
export const ORIGIN_CLEARED = converted('origin-cleared', {
  impact: 'harmless',
  message: 'An item in the trash was deleted from a folder that is not copied. Restoring puts it into "My files".',
});
export const SETTING_OF_FOREIGN_FOLDER = leftBehind('foreign-folder-setting', {
  impact: 'harmless',
  message: "The user's colour or subscription for a folder stays behind with the folder, which is not copied.",
});
export const VIRTUAL_SHARE = leftBehind('virtual-folder-share', {
  impact: 'harmless',
  message: "Someone else's permission on a folder of a virtual tree is not copied.",
});
export const FOREIGN_VIRTUAL_FOLDER = leftBehind('foreign-virtual-folder', {
  impact: 'harmless',
  message: 'The place of a folder in a virtual tree stays behind with the folder, which is not copied.',
});

export const FOLDER_MERGED = converted('folder-merged', {
  impact: 'harmless',
  message:
    "The user in the target has this folder already. It gets the archive's items, and keeps its name and permissions.",
});
export const FOLDER_RENAMED = converted('folder-renamed', {
  impact: 'harmless',
  message:
    'The user in the target has a folder of this name that is shared, or of another sort. The new folder has a number.',
  mostExamples: MANY_EXAMPLES,
});
export const MERGED_INTO_SHARE = note('merged-into-share', {
  impact: 'redo',
  counted: ['share to check', 'shares to check'],
  message:
    "The archive's items go into a default folder that the user has shared in the target, so others can see them.",
  action: 'The user checks whether the share should stay.',
});
export const SHARE_LINKED = converted('share-linked', {
  impact: 'harmless',
  message: 'A share with a colleague who does not move now goes to the user of the target who has their address.',
  mostExamples: MANY_EXAMPLES,
});
export const CREATOR_STOOD_IN = converted('admin-stands-in', {
  impact: 'harmless',
  message: "The creator of a public folder does not move. The target's context admin is its creator and administrator.",
  mostExamples: MANY_EXAMPLES,
});
export const PUBLIC_RENAMED = converted('public-folder-renamed', {
  impact: 'harmless',
  message: 'The target has a public folder of this name, so the new one has a number.',
  mostExamples: MANY_EXAMPLES,
});
