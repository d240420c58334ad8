import { defaultFolderIds } from '../builder/folders.js';

// Every ID of the source, and no other number in its data, lies between 7000 and 7999. That makes a survivor easy to find.

export const SOURCE_CONTEXT = 7001;
/** In the source's schema, with the same IDs for other people. */
export const NEIGHBOUR_CONTEXT = 7002;
/** In the target installation, with the same IDs for other people. */
export const TARGET_CONTEXT = 42;

/** Is in the text of everything that must not reach Anna's copy. */
export const NOT_HERS = 'NOT-HERS';

/** The target's sequences stand here, so the first import gets the hundred IDs that follow. */
export const TARGET_SEQUENCES = {
  principal: 9100,
  contact: 9200,
  folder: 9300,
  event: 9400,
  alarm: 9500,
  conference: 9600,
  task: 9700,
  reminder: 9800,
  attachment: 9900,
  infostore: 10000,
  mail_service: 10100,
  genconf: 10200,
  subscriptions: 10300,
  oauth: 10400,
  fileAccount: 10500,
  snippet: 10600,
} as const;

/** The ID that the first imported user gets. */
export const NEW_USER = 9101;

export const USER = {
  admin: 2,
  /** Shares folders with Anna, and works in hers. */
  bob: 7102,
  anna: 7103,
  /** Has a personal filestore, which holds the files of a folder that she made in Anna's Drive. */
  carla: 7104,
  /** Has the login `007`. */
  agent: 7105,
  /** Has a personal filestore. */
  petra: 7106,
  /** Keeps his files in Petra's filestore. */
  frank: 7107,
  /** Is on unified quota. */
  uma: 7108,
  /** Is disabled. */
  dora: 7109,
  guest: 7110,
  link: 7111,
  /** No longer exists. */
  deleted: 7119,
} as const;
export const SALES_GROUP = 7112;
export const MEETING_ROOM = 7113;

export const FOLDER = {
  /** Anna's default folders. */
  ...defaultFolderIds(7311),
  /** A child of `projects` with a lower ID than its parent, and than "My files". */
  oldProjects: 7301,
  collected: 7401,
  club: 7402,
  holidays: 7403,
  addedByBob: 7404,
  projects: 7405,
  addedByCarla: 7406,
  trashed: 7407,
  trashedFromBob: 7408,
  // Anna made these, but they are not hers.
  publicCalendar: 7411,
  publicContacts: 7412,
  publicTasks: 7413,
  publicFiles: 7414,
  inBobsDrive: 7415,
  inBobsContacts: 7416,
  orphan: 7417,
  deleted: 7499,
} as const;

export const CONTACT = {
  bob: 7202,
  anna: 7203,
  list: 7220,
  zoe: 7221,
  addedByBob: 7222,
  bobsPrivate: 7223,
  bobsPrivateZero: 7224,
  doctor: 7225,
  collected: 7226,
  lostVCard: 7227,
  public: 7228,
  inBobsFolder: 7229,
  deleted: 7299,
} as const;

export const EVENT = {
  dentist: 7501,
  movedStandup: 7502,
  standup: 7503,
  standupWithoutAnna: 7504,
  invitation: 7505,
  hidden: 7506,
  bobsSeries: 7507,
  guestAppearance: 7508,
  absentMaster: 7509,
  firstDetached: 7510,
  secondDetached: 7511,
  holiday: 7512,
  byProxy: 7513,
  byDeletedUser: 7514,
  floating: 7515,
  public: 7516,
  inBobsCalendar: 7517,
} as const;
export const ALARM = { dentist: 7541, standup: 7542, past: 7543, bobs: 7544, public: 7545 } as const;
export const CONFERENCE = { standup: 7571, public: 7572 } as const;

export const TASK = { taxes: 7601, delegated: 7602, private: 7603, public: 7604, inBobsFolder: 7605 } as const;
export const REMINDER = { taxes: 7651, delegated: 7652, public: 7653, bobs: 7654, oldCalendar: 7655 } as const;
export const ATTACHMENT = {
  event: 7661,
  exception: 7662,
  task: 7663,
  contact: 7664,
  link: 7665,
  public: 7666,
  otherModule: 7667,
} as const;

export const FILE = {
  report: 7701,
  photo: 7702,
  empty: 7703,
  zip: 7704,
  note: 7705,
  legacy: 7706,
  carlas: 7707,
  trashed: 7708,
  trashedFromPublic: 7709,
  public: 7710,
  inBobsDrive: 7711,
  bobs: 7712,
} as const;

export const MAIL_ACCOUNT = {
  imap: 7801,
  pop3: 7802,
  oauth: 7803,
  unified: 7804,
  sendOnly: 7805,
  secondary: 7806,
  bobs: 7807,
} as const;
export const OAUTH = { mail: 7821, calendar: 7822, dropbox: 7823, contacts: 7824, unused: 7825, bobs: 7826 } as const;
export const GENCONF = {
  subscription: 7841,
  publicSubscription: 7842,
  rss: 7843,
  dropbox: 7844,
  webdav: 7845,
  snippet: 7846,
} as const;
export const CALENDAR_ACCOUNT = { birthdays: 7861, ical: 7862, google: 7863, bobs: 7864 } as const;
export const SUBSCRIPTION = { contacts: 7871, public: 7872 } as const;
export const FILE_ACCOUNT = { dropbox: 7881, webdav: 7882 } as const;
export const SNIPPET = { inFilestore: 7891, inDatabase: 7892, bobs: 7893 } as const;
