import { converted, leftBehind, note } from '#model';

export const CACHE_RESET = converted('calendar-cache-reset', {
  impact: 'harmless',
  message: 'A subscribed calendar comes without its cached events. OX fetches them again.',
});
export const ACCOUNT_UNREADABLE = leftBehind('calendar-account-unreadable', {
  impact: 'redo',
  counted: ['subscribed calendar', 'subscribed calendars'],
  message: 'A Google calendar is not copied, because its configuration is damaged.',
  action: 'The user subscribes to the calendar again.',
});
export const CACHE_KEPT = note('calendar-cache-kept', {
  impact: 'redo',
  counted: ['subscribed calendar', 'subscribed calendars'],
  message:
    "A subscribed calendar's state is damaged, so it could not be reset. It may stay empty until its feed " +
    'changes.',
  action: 'If it stays empty, the user subscribes to the calendar again.',
});
export const FOREIGN_ALARM = leftBehind('alarm-of-foreign-event', {
  impact: 'harmless',
  message: 'An alarm stays behind with its event or birthday, which is not copied.',
});
export const CACHED_ALARM = leftBehind('alarm-of-cached-event', {
  impact: 'harmless',
  message: "An alarm on an event of a subscribed calendar is not copied. OX sets the account's default alarms again.",
});
export const ALARM_OF_OTHERS = leftBehind('alarm-of-colleague', {
  impact: 'harmless',
  message: "A colleague's own alarm on one of the user's events stays with the colleague.",
});
export const OF_UNKNOWN_PROVIDER = leftBehind('event-of-unknown-provider', {
  impact: 'lost',
  counted: ["event of a plug-in's calendar", "events of a plug-in's calendar"],
  message: "An event of a plug-in's calendar account is not copied. Such events are usually a cache.",
  action: 'Check that the plug-in fills the calendar again in the target.',
});
export const NOT_ATTENDED = leftBehind('event-not-attended', {
  impact: 'lost',
  counted: ['event organized for others', 'events organized for others'],
  message: "An event that the user organizes but does not attend is not copied: it is in none of the user's calendars.",
  action: 'Hand the event to one of its attendees before you delete the source user.',
});
export const MEETING_MISSED = leftBehind('meeting-in-public-calendar', {
  impact: 'lost',
  counted: ['meeting in a public calendar', 'meetings in public calendars'],
  message: 'The user attends a meeting in a public calendar, and will miss it: public calendars are not copied.',
  action: 'Tell the user the date, or have the organizer send an invitation to the new account.',
});
export const ATTENDEE_MADE_EXTERNAL = converted('attendee-made-external', {
  impact: 'harmless',
  message: 'A colleague who attends an event is now an external attendee.',
});
export const THROUGH_GROUP = converted('invitation-through-group', {
  impact: 'harmless',
  message: 'The user was invited to an event through a group, and now is in person.',
});
export const OWN_ADDRESS = converted('attendee-address-replaced', {
  impact: 'harmless',
  message: 'The user attended an event under an internal ID or a former address, and now does under the primary one.',
});
export const GROUP_INVITED = leftBehind('group-attendee', {
  impact: 'harmless',
  message: 'A group that was invited to an event is not copied. Its members stay invited, one by one.',
});
export const RESOURCE_BOOKED = leftBehind('resource-attendee', {
  impact: 'redo',
  counted: ['room booking', 'room bookings'],
  message: 'The booking of a room or other resource for an event is not copied.',
  action: 'Open the event in the target, and book the room or resource again.',
});
export const NO_ADDRESS = leftBehind('attendee-without-address', {
  impact: 'harmless',
  message: 'An attendee who no longer exists and left no address was removed from an event.',
});
export const TWICE = leftBehind('duplicate-attendee', {
  impact: 'harmless',
  message: 'An event had two attendees with the same address, and keeps one.',
});
export const OCCURRENCE_REMOVED = converted('occurrence-removed', {
  impact: 'harmless',
  message: 'The user does not take part in a changed occurrence of a series, so the copy of the series skips it.',
});
export const ORGANIZER_MADE_EXTERNAL = converted('organizer-made-external', {
  impact: 'harmless',
  message: 'A colleague who organizes an event, or acts for its organizer, is now external.',
});
export const ORGANIZER_UNKNOWN = converted('organizer-unknown', {
  impact: 'harmless',
  message: 'The organizer of an event no longer exists or has no address. The user takes their place.',
});
export const PROXY_UNKNOWN = converted('proxy-unknown', {
  impact: 'harmless',
  message: "Someone who acted for an event's organizer no longer exists or has no address, and is no longer named.",
});
export const UID_IN_PUBLIC_CALENDAR = note('event-uid-in-public-calendar', {
  impact: 'redo',
  counted: ['event that is also public', 'events that are also public'],
  message:
    'An event has the same UID as one in a public calendar of the target. CalDAV clients cannot save it, and ' +
    'replies can reach the wrong one.',
  action: 'Delete one of the two events in the target.',
});
export const TEAMMATE_MADE_EXTERNAL = converted('invitation-copied', {
  impact: 'harmless',
  message:
    'The organizer of a meeting does not move, so each member has an event of their own, in which the teammates are external.',
});
export const BOOKED_BY_TEAMMATE = converted('booking-in-teammates-event', {
  impact: 'harmless',
  message: 'Each member has their own event for a meeting. One of them books the room, and the others only show it.',
});
export const PUBLIC_UID_TAKEN = note('public-event-uid-taken', {
  impact: 'redo',
  counted: ['public event that somebody has already', 'public events that somebody has already'],
  message:
    "An event of a public calendar has the same UID as one in a user's calendar in the target. That user's CalDAV " +
    'clients cannot save it, and replies can reach the wrong one.',
  action: 'Delete one of the two events in the target.',
});
export const DOUBLE_BOOKING = note('resource-booked-twice', {
  impact: 'redo',
  counted: ['double booking', 'double bookings'],
  message: "An event books a merged room or other resource for a time in which the target's has a booking already.",
  action: 'The organizers agree on who moves their event or books another room.',
});
