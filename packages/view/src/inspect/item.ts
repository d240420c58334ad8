/** Rows of one sort that belong to an item, such as the attendees of an event. */
export interface ItemParts {
  readonly noun: string;
  readonly count: number;
  /** The different names of the first ones. */
  readonly names: readonly string[];
}

/** Something that a person would look for in an archive: a contact, an event, a file, an alias. */
export interface Item {
  readonly kind: string;
  readonly noun: string;
  readonly id?: number | undefined;
  /** Empty if it has none. */
  readonly name: string;
  /** The `id` of a folder of the archive. */
  readonly folder?: number | undefined;
  /** When it takes place or else last changed: `2024-06-03` or `2024-06-03 08:00`, in UTC. */
  readonly date?: string | undefined;
  /** The size of its stored files, all versions together. */
  readonly bytes?: number | undefined;
  /** What tells it from others of its name: addresses, or the item that it is attached to. */
  readonly details: readonly string[];
  readonly parts: readonly ItemParts[];
}
