// Looks at an installation before a move, and changes nothing: who its users are, and whether a move could work.

export type { Check } from './check-list.js';
export { type DoctorOptions, type DoctorResult, examineSite } from './examine-site.js';
export { type ListedUser, listUsers, type UsersOptions, type UsersResult } from './list-users.js';
