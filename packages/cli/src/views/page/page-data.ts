/** An item as the page holds it. A tuple, because there can be hundreds of thousands. */
export type PageItem = readonly [
  /** The index of an option of the type filter. */
  type: number,
  name: string,
  /** 0 for none. */
  folder: number,
  remarks: string,
  date: string,
  /** -1 for an item without files. */
  bytes: number,
  size: string,
  id: number | '',
];

export interface PageIndex {
  readonly types: readonly string[];
  readonly folders: readonly (readonly [id: number, parent: number, path: string])[];
}

/** A case of the finding with that index. */
export type PageCase = readonly [finding: number, text: string];
