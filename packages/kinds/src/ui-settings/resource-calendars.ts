import type { Row } from '#archive';
import { editJsonBlob, isJsonObject, type JsonObject, type References } from '#model';
import { mapDecimal, mapTeammateNode } from '../folder-id.js';
import { ids } from '../ids.js';

/**
 * Virtual folders that are named after a resource or a colleague of the source context, such as `cal://0/resource14`.
 * The form is unmistakable, so it is looked for everywhere, and not only where the UI is known to keep IDs.
 */
const OF_SOURCE_ENTITY = /^((?:cal|con):\/\/0\/)(?:resource(\d+)|(u:\d+))$/;

interface EntityFolder {
  readonly id: string;
  readonly account: string;
  readonly resource: string | undefined;
  readonly colleague: string | undefined;
}

/** Gives the ID to write instead, or undefined to remove the entry that holds it. */
type Replace = (folder: EntityFolder) => string | undefined;

function replaced(value: unknown, replace: Replace): unknown {
  if (typeof value === 'string') {
    const [id, account = '', resource, colleague] = OF_SOURCE_ENTITY.exec(value) ?? [];
    return id === undefined ? value : replace({ id, account, resource, colleague });
  }
  if (Array.isArray(value)) return value.map((item) => replaced(item, replace)).filter((item) => item !== undefined);
  if (!isJsonObject(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => {
    const newKey = replaced(key, replace) as string | undefined;
    delete value[key];
    return [newKey, newKey === undefined ? undefined : replaced(item, replace)] as const;
  });
  for (const [key, item] of entries) if (key !== undefined && item !== undefined) value[key] = item;
  return value;
}

/** Removes such folders from a row of settings, unless they are kept: in the target, the number is someone else's. */
export function withoutResourceCalendars(row: Row, isKept: (folder: EntityFolder) => boolean = () => false): Row {
  if (row.data === undefined) return row;
  const replace: Replace = (folder) => (isKept(folder) ? folder.id : undefined);
  return { ...row, data: editJsonBlob(String(row.data), (settings) => replaced(settings, replace)) };
}

/** Renumbers, in place, the folders of the resources and the teammates that come along. */
export function mapResourceCalendars(settings: JsonObject, references: References): void {
  replaced(settings, ({ id, account, resource, colleague }) => {
    const room = mapDecimal(ids.resource, resource, references);
    const mapped = colleague ? mapTeammateNode(colleague, references) : room && `resource${room}`;
    if (!mapped) references.dropped(id);
    return mapped && account + mapped;
  });
}
