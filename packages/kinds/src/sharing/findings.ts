import { converted, leftBehind, MANY_EXAMPLES, note } from '#model';

export const TEAM_GROUP = converted('team-group-made', {
  impact: 'harmless',
  message:
    'What everybody in the source could use now belongs to a new group of the members, so that nobody in the target gains access.',
  action: 'To open these things to everybody in the target, import with --keep-everyone.',
});
export const LEFT_OPEN = note('left-open-to-everybody', {
  impact: 'harmless',
  message: 'With --keep-everyone, what everybody in the source could use is now open to everybody in the target.',
});
export const GROUP_MERGED = converted('group-merged', {
  impact: 'harmless',
  message:
    "The members joined the target's group of the same name. Each side can now use what was shared with the other's group.",
  mostExamples: MANY_EXAMPLES,
});
export const GROUP_WITHOUT_OUTSIDERS = leftBehind('group-without-outsiders', {
  impact: 'harmless',
  message: 'A group arrives with only those of its members who move.',
});
export const SHARE_OF_EXISTING_FOLDER = leftBehind('share-of-existing-folder', {
  impact: 'redo',
  counted: ['share', 'shares'],
  message:
    "A shared folder joins one that the user has in the target. Its share is not added, since it would show that folder's items too.",
  action: 'Share it again in the target.',
  mostExamples: MANY_EXAMPLES,
});
