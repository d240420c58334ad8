import type { UserTables } from '#ox';
import type { NewRow } from '../builder/insert-statement.js';
import { point } from '../builder/items.js';
import type { User } from '../builder/provision-user.js';
import { extended } from './contents.js';
import { CONFERENCE, EVENT, FOLDER, MEETING_ROOM, NOT_HERS, SALES_GROUP, USER } from './ids.js';
import type { Scene } from './people.js';

type Event = NewRow<UserTables['calendar_event']> & { readonly id: number };
type Attendee = NewRow<UserTables['calendar_attendee']>;

const ENTITY_TYPE = { user: 1, group: 2 } as const;
const HOUR = 3_600_000;
const ENDLESS = '9223372036854775807';
const RAY = 'X;CN="Ray, Robin":mailto:robin@partner.example\r\n';

export async function addEvents(scene: Scene): Promise<void> {
  await addOwnEvents(scene);
  await addSeries(scene);
  await addInvitations(scene);
  await addForeignEvents(scene);
}

async function addOwnEvents(scene: Scene): Promise<void> {
  const { context, anna, bob } = scene;
  const add = eventWriter(scene, anna);
  await add(
    {
      id: EVENT.dentist,
      summary: 'Zahnärztin 🦷',
      ...hour('2024-06-03 08:00:00'),
      location: '',
      description: null,
      class: 'PRIVATE',
      categories: 'Health,Private',
      geo: point(52.520008, 13.404954),
      filename: 'dentist.ics',
      extendedProperties: extended({ 'X-EXAMPLE': 'Zähne' }),
    },
    [attendee(anna)],
  );
  await add({
    id: EVENT.holiday,
    summary: 'Day off',
    folder: `${FOLDER.holidays}`,
    organizer: null,
    start: '2024-06-07 00:00:00',
    end: '2024-06-08 00:00:00',
    allDay: 1,
    rangeFrom: 1717668000000,
    rangeUntil: 1717848000000,
  });
  const organizer =
    context.installation.version === '7.10.6'
      ? `X;SENT-BY="${resourceId(scene, bob.id)}":${resourceId(scene, anna.id)}\r\n`
      : `X;CN=${anna.displayName};X-ENTITY=${anna.id}:mailto:${anna.login}.example@${context.domain}\r\n`;
  await add({ id: EVENT.byProxy, summary: 'Budget', ...hour('2024-06-05 12:00:00'), organizer, createdBy: bob.id }, [
    { ...attendee(anna), uri: `mailto:${anna.login}.example@${context.domain}` },
  ]);
  // The organizer is in the older layout of resource IDs, and the hour does not exist in Berlin.
  await add(
    {
      id: EVENT.floating,
      summary: 'Night run',
      ...hour('2024-03-31 02:30:00'),
      startTimezone: null,
      endTimezone: null,
      organizer: `urn:uuid:00000000-${hex(context.id, 4)}-0001-0000-${hex(anna.id, 12)}`,
      modifiedBy: null,
    },
    [attendee(anna)],
  );
}

async function addSeries(scene: Scene): Promise<void> {
  const { context, anna, bob, carla } = scene;
  const add = eventWriter(scene, anna);
  const series = { series: EVENT.standup, uid: 'event-standup' };
  const sales = resourceId(scene, SALES_GROUP, 'group');
  await add(
    {
      id: EVENT.standup,
      ...series,
      summary: 'Standup',
      ...hour('2024-06-03 07:00:00'),
      rrule: 'FREQ=WEEKLY;BYDAY=MO',
      rangeUntil: ENDLESS,
      exDate: 'Europe/Berlin:20240624T090000',
      overriddenDate: 'Europe/Berlin:20240610T090000,20240617T090000',
    },
    [
      { ...attendee(anna), member: sales },
      { ...attendee(bob), member: sales, partStat: 'TENTATIVE', comment: 'May be late', hidden: 0 },
      { ...attendee(carla), uri: resourceId(scene, carla.id), cn: 'Carla (Design)' },
      { entity: SALES_GROUP, cuType: 'GROUP', uri: sales },
      { entity: 0, cuType: 'GROUP', uri: resourceId(scene, 0, 'group') },
      { entity: MEETING_ROOM, cuType: 'RESOURCE', uri: `mailto:room@${context.domain}` },
      {
        entity: -1,
        cuType: 'INDIVIDUAL',
        uri: 'mailto:robin@partner.example',
        cn: 'Robin Ray',
        partStat: 'NEEDS-ACTION',
        extendedParameters: extended({ EMAIL: 'r.ray@partner.example' }),
      },
    ],
  );
  // The master names this occurrence with its zone, the exception in UTC.
  await add(
    {
      id: EVENT.movedStandup,
      ...series,
      summary: 'Standup, later',
      ...hour('2024-06-10 09:00:00'),
      ...occurrence('20240610T070000Z'),
    },
    [attendee(anna), attendee(bob)],
  );
  await add(
    {
      id: EVENT.standupWithoutAnna,
      ...series,
      summary: `Standup ${NOT_HERS}`,
      ...hour('2024-06-17 07:00:00'),
      ...occurrence('Europe/Berlin:20240617T090000'),
    },
    [attendee(bob)],
  );
  await context.insert('calendar_conference', {
    id: CONFERENCE.standup,
    event: EVENT.standup,
    uri: 'https://meet.example.com/standup',
    label: 'Video call',
    features: 'AUDIO,VIDEO',
  });
}

async function addInvitations(scene: Scene): Promise<void> {
  const { context, anna, bob } = scene;
  const add = eventWriter(scene, bob);
  const organizer =
    context.installation.version === '7.10.6'
      ? `X;SENT-BY="${resourceId(scene, anna.id)}":${resourceId(scene, bob.id)}\r\n`
      : `X;CN=${bob.displayName};X-ENTITY=${bob.id}:mailto:${bob.email}\r\n`;
  await add({ id: EVENT.invitation, summary: 'Lunch', ...hour('2024-06-04 10:00:00'), organizer }, [
    attendee(bob),
    { ...attendee(anna), uri: resourceId(scene, anna.id), folder: `${FOLDER.holidays}`, comment: 'Gern!' },
  ]);

  const series = { series: EVENT.bobsSeries, uid: 'event-review' };
  const recurrence = 'Europe/Berlin:20240613T150000';
  await add(
    {
      id: EVENT.bobsSeries,
      ...series,
      summary: `Review ${NOT_HERS}`,
      ...hour('2024-06-06 13:00:00'),
      rrule: 'FREQ=WEEKLY',
      rangeUntil: ENDLESS,
      overriddenDate: recurrence,
    },
    [attendee(bob)],
  );
  await add(
    {
      id: EVENT.guestAppearance,
      ...series,
      summary: 'Review with Anna',
      ...hour('2024-06-13 13:00:00'),
      ...occurrence(recurrence),
    },
    [attendee(bob), attendee(anna)],
  );

  const addReceived = eventWriter(scene, anna);
  await addReceived({ id: EVENT.hidden, summary: 'Sales pitch', ...hour('2024-06-04 14:00:00'), organizer: RAY }, [
    { ...attendee(anna), hidden: 1, partStat: 'DECLINED' },
  ]);
  const detached = { series: EVENT.absentMaster, uid: 'event-workshop', organizer: RAY };
  await addReceived(
    {
      id: EVENT.firstDetached,
      ...detached,
      summary: 'Workshop 1',
      ...hour('2024-07-01 08:00:00'),
      ...occurrence('20240701T080000Z'),
    },
    [attendee(anna)],
  );
  await addReceived(
    {
      id: EVENT.secondDetached,
      ...detached,
      summary: 'Workshop 2',
      ...hour('2024-07-08 08:00:00'),
      ...occurrence('20240708T080000Z'),
    },
    [attendee(anna)],
  );
  await eventWriter(scene, { id: USER.deleted })(
    { id: EVENT.byDeletedUser, summary: 'Farewell', ...hour('2024-05-31 15:00:00') },
    [attendee(anna), { entity: USER.deleted, cuType: 'INDIVIDUAL', uri: resourceId(scene, USER.deleted) }],
  );
}

async function addForeignEvents(scene: Scene): Promise<void> {
  const { context, anna, bob } = scene;
  await eventWriter(scene, anna)(
    {
      id: EVENT.public,
      summary: `Summer party ${NOT_HERS}`,
      ...hour('2024-07-05 16:00:00'),
      folder: `${FOLDER.publicCalendar}`,
      user: null,
    },
    [{ ...attendee(anna), folder: null }],
  );
  await eventWriter(scene, bob)(
    { id: EVENT.inBobsCalendar, summary: `Flight ${NOT_HERS}`, ...hour('2024-07-09 06:00:00'), createdBy: anna.id },
    [attendee(bob)],
  );
  await context.insert('calendar_conference', {
    id: CONFERENCE.public,
    event: EVENT.public,
    uri: `https://meet.example.com/${NOT_HERS}`,
  });
  await context.insert('calendar_event_tombstone', { id: EVENT.absentMaster + 20, user: anna.id, uid: NOT_HERS });
}

function eventWriter(scene: Scene, organizer: Pick<User, 'id'>) {
  return async (event: Event, attendees: readonly Attendee[] = []) => {
    await scene.context.insert('calendar_event', {
      user: organizer.id,
      createdBy: organizer.id,
      modifiedBy: organizer.id,
      organizer: resourceId(scene, organizer.id),
      uid: `event-${String(event.summary).toLowerCase().replace(/\W+/g, '')}`,
      created: 1705309200000,
      modified: 1705309200000,
      allDay: 0,
      sequence: 0,
      transp: 1,
      class: 'PUBLIC',
      ...event,
    });
    await scene.context.insert(
      'calendar_attendee',
      attendees.map((row) => ({ event: event.id, ...row })),
    );
  };
}

function attendee({ id, email, folders }: User): Attendee {
  return {
    entity: id,
    uri: `mailto:${email}`,
    folder: `${folders.calendar}`,
    cuType: 'INDIVIDUAL',
    role: 'REQ-PARTICIPANT',
    partStat: 'ACCEPTED',
  };
}

/** An hour from `start`, which is in UTC. */
function hour(start: string) {
  const rangeFrom = Date.parse(`${start}Z`);
  const end = new Date(rangeFrom + HOUR).toISOString().slice(0, 19).replace('T', ' ');
  return {
    start,
    end,
    startTimezone: 'Europe/Berlin',
    endTimezone: 'Europe/Berlin',
    rangeFrom,
    rangeUntil: rangeFrom + HOUR,
  };
}

function occurrence(recurrence: string) {
  return { recurrence, overriddenDate: recurrence };
}

function resourceId({ context }: Scene, entity: number, type: keyof typeof ENTITY_TYPE = 'user'): string {
  const digits = hex(entity, 8);
  return `urn:uuid:${hex(context.id, 8)}-${digits.slice(0, 4)}-${digits.slice(4)}-00fc-c0e11e${hex(ENTITY_TYPE[type], 6)}`;
}

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, '0');
}
