import { leftBehind } from '#model';

export const UNREADABLE = leftBehind('settings-unreadable', {
  impact: 'harmless',
  message: 'Damaged settings of the web UI are not copied. OX cannot read them either.',
});
export const WINDOW_STATE = leftBehind('window-state', {
  impact: 'harmless',
  message: 'The open windows and selections that the web UI remembers from its last session are not copied.',
});
export const RESOURCE_CALENDAR = leftBehind('resource-calendar-setting', {
  impact: 'harmless',
  message: 'A setting for the calendar of a room or other resource is not copied. In the target it would name another.',
});
