// Reads a list of users as people save it: in any usual encoding, with any usual separator and spelling of its header.

export type { ListForm } from './header.js';
export { type ListReading, type ListShape, readList } from './read-list.js';
