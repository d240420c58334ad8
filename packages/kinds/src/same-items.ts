import type { Row } from '#archive';
import type { IdSpace, Matching } from '#model';

/** Skips each archived item that shares one of its `marks` with an item of the user. An empty mark says nothing. */
export async function skipSameItems(
  matching: Matching,
  space: IdSpace,
  idColumn: string,
  marks: (row: Row, side: 'archived' | 'present') => readonly unknown[],
): Promise<void> {
  const present = new Map<unknown, number>();
  for await (const row of matching.present()) {
    for (const mark of marks(row, 'present')) if (mark && !present.has(mark)) present.set(mark, Number(row[idColumn]));
  }
  if (present.size === 0) return;
  for await (const row of matching.archived()) {
    const id = Number(row[idColumn]);
    const onto = marks(row, 'archived')
      .map((mark) => present.get(mark))
      .find((found) => found !== undefined);
    if (onto !== undefined && id !== space.constant && matching.pinned(space, id) === undefined)
      matching.skip(space, id, onto);
  }
}
