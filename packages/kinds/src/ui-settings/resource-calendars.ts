import type { Row } from '#archive';
import { editJsonBlob, isJsonObject } from '#model';

/**
 * Virtual folders that are named after a resource or a colleague of the source context, such as `cal://0/resource14`.
 * The form is unmistakable, so it is looked for everywhere, and not only where the UI is known to keep IDs.
 */
const OF_SOURCE_ENTITY = /^(?:cal|con):\/\/0\/(?:resource|u:)\d+$/;

function without(value: unknown, isRemoved: (item: unknown) => boolean): unknown {
  if (Array.isArray(value)) return value.filter((item) => !isRemoved(item)).map((item) => without(item, isRemoved));
  if (!isJsonObject(value)) return value;
  for (const [key, item] of Object.entries(value)) {
    if (isRemoved(key) || isRemoved(item)) delete value[key];
    else value[key] = without(item, isRemoved);
  }
  return value;
}

/** Removes the calendars of resources from a row of settings: in the target, the number is someone else's. */
export function withoutResourceCalendars(row: Row, onRemoved?: (id: string) => void): Row {
  if (row.data === undefined) return row;
  const isRemoved = (item: unknown) => {
    const matches = typeof item === 'string' && OF_SOURCE_ENTITY.test(item);
    if (matches) onRemoved?.(item);
    return matches;
  };
  return { ...row, data: editJsonBlob(String(row.data), (settings) => without(settings, isRemoved)) };
}
