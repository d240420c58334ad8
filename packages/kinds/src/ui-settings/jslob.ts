import { isAscii } from 'node:buffer';
import type { Row } from '#archive';
import type { Arrival, Facts } from '#model';
import {
  archiveWins,
  carriedKinds,
  context,
  editJsonBlob,
  embedded,
  isJsonObject,
  type JsonObject,
  type Mapped,
  OUTSIDE,
  owner,
  type References,
  readJsonBlob,
  table,
  word,
  writeJsonBlob,
} from '#model';
import { mapDecimal, mapFileId, mapFolderId } from '../folder-id.js';
import { ids } from '../ids.js';
import { hasNewAddresses, newAddress } from '../rename.js';
import { teamResources } from '../resources/booked.js';
import { signatureIds } from '../signatures/ids.js';
import { RESOURCE_CALENDAR, UNREADABLE, WINDOW_STATE } from './findings.js';
import { DEFAULT_SIGNATURES, KNOWN_PATHS, MAIL, windowStatePaths } from './known-paths.js';
import { maskedSettings } from './masked-settings.js';
import { mapResourceCalendars, withoutResourceCalendars } from './resource-calendars.js';
import type { IdSort, IdVisitor, Shape } from './shapes.js';

const CONFIG_SERVICE = 'com.openexchange.jslob.config';

const carriesResources = (facts: Facts) => facts.get(carriedKinds).has('resources');

const shapeOf = (row: Row): Shape | undefined =>
  row.serviceId === CONFIG_SERVICE ? KNOWN_PATHS.get(row.id) : undefined;

/** A mail's ID is the mail server's, except that Unified Mail puts the real account before it. */
function mapMailId(id: string, references: References): string | undefined {
  const [, account, rest] = /^default(\d+)(%2F.*)$/is.exec(id) ?? [];
  if (account === undefined) return id;
  const mapped = mapDecimal(ids.mailAccount, account, references);
  return mapped && `default${mapped}${rest}`;
}

function mapId(sort: IdSort, id: string, references: References): string | undefined {
  // Lists of folders can hold files too.
  if (sort === 'file' || (sort === 'folder' && /^\d+\/\d+$/.test(id))) return mapFileId(id, references);
  if (sort === 'folder') return mapFolderId(id, references);
  if (sort === 'mail') return mapMailId(id, references);
  return /^\d+$/.test(id) ? mapDecimal(sort === 'contact' ? ids.contact : signatureIds, id, references) : id;
}

/** Returns the paths that it has removed. */
function removeWindowState(settings: JsonObject, module: unknown): string[] {
  return windowStatePaths(module).flatMap((path) => {
    const parent = path.length > 1 ? settings[path[0] as string] : settings;
    const key = path.at(-1) as string;
    if (!isJsonObject(parent) || Object.keys(parent[key] ?? {}).length === 0) return [];
    delete parent[key];
    return path.join('/');
  });
}

function mapSettings(data: string, references: References, row: Row): Mapped {
  const shape = shapeOf(row);
  const settings = readJsonBlob(data);
  if (!settings) return shape && data !== '' ? OUTSIDE : data;
  const before = writeJsonBlob(settings);
  if (shape) for (const path of removeWindowState(settings, row.id)) references.dropped(path);
  if (shape && carriesResources(references.facts)) mapResourceCalendars(settings, references);
  const visitor: IdVisitor = {
    id(sort, id, path) {
      const mapped = mapId(sort, id, references);
      if (mapped === undefined) references.dropped(`${path} ${id}`);
      return mapped;
    },
  };
  const after = shape ? writeJsonBlob(shape(settings, visitor, '') as JsonObject) : before;
  return after === before && isAscii(Buffer.from(data, 'base64')) ? data : after;
}

function followAddress(row: Row, arrival: Arrival): Row {
  if (!hasNewAddresses(arrival) || row.id !== MAIL || row.data === undefined) return row;
  const data = editJsonBlob(String(row.data), (settings) => {
    for (const byAddress of DEFAULT_SIGNATURES.map((key) => settings[key]).filter(isJsonObject)) {
      for (const [address, signature] of Object.entries(byAddress)) {
        const renamed = newAddress(address, arrival);
        if (renamed === address) continue;
        delete byAddress[address];
        byAddress[renamed] = signature;
      }
    }
  });
  return { ...row, data };
}

export const jslobs = table('jsonStorage', {
  about: { noun: 'settings', name: 'id' },
  rows: ({ user }) => ({ user }),
  merge: archiveWins,
  key: ['serviceId', 'id'],
  columns: {
    cid: context(),
    user: owner(),
    serviceId: word(/com\.openexchange\.jslob\.config/),
    id: word(/io\.ox\/(?:core|mail|calendar|contacts|tasks|files|portal|office|tours|core\/updates)/),
    data: embedded('JSON with folder, item, account and signature IDs', mapSettings, {
      finding: UNREADABLE,
      privacy: (data, mask, row) => maskedSettings(shapeOf(row), data, mask),
    }),
  },
  plain: ['locked'],
  async settle({ scope, report }) {
    const resources = await scope.team.once(teamResources);
    return {
      row(row) {
        if (!shapeOf(row) || row.data === undefined) return row;
        const data = editJsonBlob(String(row.data), (settings) => {
          for (const path of removeWindowState(settings, row.id))
            report.add(WINDOW_STATE, 'jsonStorage.data', { object: { name: String(row.id) }, detail: path });
        });
        return withoutResourceCalendars({ ...row, data }, ({ id, resource, colleague }) => {
          const user = Number(colleague?.slice('u:'.length));
          const isKept = colleague ? user !== scope.user && scope.moves(user) : resources.has(Number(resource));
          if (!isKept) report.add(RESOURCE_CALENDAR, 'jsonStorage.data', { detail: `${row.id}: ${id}` });
          return isKept;
        });
      },
    };
  },
  // An archive of format 1 still has the calendars of resources, and so has a copy that release 0.1 made.
  adapt: (row, arrival) =>
    shapeOf(row) ? followAddress(carriesResources(arrival.facts) ? row : withoutResourceCalendars(row), arrival) : row,
  accept: (expected, actual, { facts }) =>
    !carriesResources(facts) && withoutResourceCalendars(actual).data === expected.data
      ? { ...expected, data: actual.data }
      : expected,
});
