import { createCipheriv, createHash, randomBytes } from 'node:crypto';
import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Context } from '../../samples/builder/context.js';
import { SAMPLE_TIME } from '../../samples/builder/insert-statement.js';
import type { User } from '../../samples/builder/provision-user.js';
import { hashedLocation } from '../../samples/builder/store.js';

const BLOCK = 1 << 20;
const ROWS_PER_INSERT = 2000;

/** A derived table with the column `n`, from `first` on. It needs no table and no recursion. */
function numbers(first: number, count: number): string {
  const digit = `(${Array.from({ length: 10 }, (_, value) => `SELECT ${value} AS d`).join(' UNION ALL ')})`;
  const places = Array.from({ length: String(count - 1).length }, (_, place) => place);
  const sum = places.map((place) => `p${place}.d * ${10 ** place}`).join(' + ');
  return `(SELECT ${first} + ${sum} AS n FROM ${places.map((place) => `${digit} AS p${place}`).join(', ')} WHERE ${sum} < ${count} ORDER BY n LIMIT ${count}) AS numbers`;
}

/** Text that differs from row to row, and so compresses about as badly as names do. */
const word = (salt: string, length: number) => `LEFT(MD5(CONCAT('${salt}', n)), ${length})`;

function insertSelect(context: Context, table: string, from: string, columns: Record<string, string | number>) {
  const all = { cid: context.id, ...columns };
  return context.installation.write(
    `INSERT INTO ${table} (${Object.keys(all).map((name) => `\`${name}\``)}) SELECT ${Object.values(all)} FROM ${from}`,
  );
}

export async function addManyContacts(context: Context, user: User, count: number): Promise<void> {
  await insertSelect(context, 'prg_contacts', numbers(await context.nextId('contact', count), count), {
    intfield01: 'n',
    fid: user.folders.contacts,
    created_from: user.id,
    changed_from: user.id,
    creating_date: `${SAMPLE_TIME} + n`,
    changing_date: `${SAMPLE_TIME} + n`,
    field01: `CONCAT(${word('given', 6)}, ' Müller-', ${word('surname', 8)})`,
    field02: `CONCAT('Müller-', ${word('surname', 8)})`,
    field03: word('given', 6),
    field18: `CONCAT('Example ', ${word('company', 4)})`,
    field43: "CONCAT('+49 555 ', n)",
    field65: `CONCAT(${word('given', 6)}, '.', ${word('surname', 8)}, '@example.com')`,
    field90: `CONCAT('Müller-', ${word('surname', 8)})`,
    uid: word('uid', 32),
  });
}

/** Each event has three attendees: the user, a colleague and an external one. The colleague organizes every fourth. */
export async function addManyEvents(context: Context, user: User, colleague: User, count: number): Promise<void> {
  const { installation, id: cid } = context;
  await installation.write(
    'INSERT INTO calendar_event_sequence (cid, account, id) VALUES (?, 0, ?) ON DUPLICATE KEY UPDATE id = id + ?',
    [cid, count, count],
  );
  const [[last] = []] = await installation.values(
    'SELECT id FROM calendar_event_sequence WHERE cid = ? AND account = 0',
    [cid],
  );
  const events = numbers(Number(last) - count + 1, count);
  const organizer = `IF(n % 4 = 0, ${colleague.id}, ${user.id})`;
  const start = `${SAMPLE_TIME} + n * 600000`;
  await insertSelect(context, 'calendar_event', events, {
    account: 0,
    id: 'n',
    user: organizer,
    createdBy: organizer,
    modifiedBy: organizer,
    uid: word('uid', 32),
    timestamp: start,
    created: start,
    modified: start,
    start: "'2024-01-15 09:00:00' + INTERVAL n * 10 MINUTE",
    end: "'2024-01-15 10:00:00' + INTERVAL n * 10 MINUTE",
    startTimezone: "'Europe/Berlin'",
    endTimezone: "'Europe/Berlin'",
    allDay: 0,
    sequence: 0,
    transp: 1,
    class: "'PUBLIC'",
    organizer: `LOWER(CONCAT('urn:uuid:', LPAD(HEX(${cid}), 8, '0'), '-0000-', LPAD(HEX(${organizer}), 4, '0'), '-00fc-c0e11e000001'))`,
    summary: `CONCAT('Meeting ', ${word('summary', 10)})`,
    location: `CONCAT('Room ', n % 50)`,
    rangeFrom: start,
    rangeUntil: `${start} + 3600000`,
  });
  const pick = (...values: readonly (string | number)[]) => `ELT(k, ${values})`;
  await insertSelect(
    context,
    'calendar_attendee',
    `${events}, (SELECT 1 AS k UNION ALL SELECT 2 UNION ALL SELECT 3) AS three ORDER BY n, k`,
    {
      account: 0,
      event: 'n',
      entity: pick('-1 - CAST(CRC32(n) DIV 4 AS SIGNED)', user.id, colleague.id),
      uri: `CONCAT('mailto:', ${pick(`CONCAT(${word('guest', 8)}, '@example.com')`, `'${user.email}'`, `'${colleague.email}'`)})`,
      folder: pick('NULL', user.folders.calendar, colleague.folders.calendar),
      cuType: "'INDIVIDUAL'",
      role: "'REQ-PARTICIPANT'",
      partStat: pick("'NEEDS-ACTION'", "'ACCEPTED'", "'ACCEPTED'"),
      timestamp: start,
    },
  );
}

/** Stores the chunks of one file, and returns its location. */
export type PutFile = (chunks: Iterable<Buffer>) => Promise<string>;

function putLocally(user: User): PutFile {
  return async (chunks) => {
    const location = hashedLocation();
    const path = join(user.store.directory, location);
    mkdirSync(dirname(path), { recursive: true });
    const file = openSync(path, 'wx');
    for (const chunk of chunks) writeSync(file, chunk);
    closeSync(file);
    return location;
  };
}

/** Incompressible files in "My files", each with its two version rows and its MD5, as OX records an upload. */
export async function addManyFiles(
  context: Context,
  user: User,
  count: number,
  size: number,
  put = putLocally(user),
): Promise<void> {
  const first = await context.nextId('infostore', count);
  const noise = createCipheriv('aes-128-ctr', randomBytes(16), Buffer.alloc(16));
  const zeros = Buffer.alloc(Math.min(size, BLOCK));
  const author = { created_by: user.id, changed_by: user.id };
  for (let start = 0; start < count; start += ROWS_PER_INSERT) {
    const ids = Array.from({ length: Math.min(ROWS_PER_INSERT, count - start) }, (_, index) => first + start + index);
    const versions = [];
    for (const id of ids) {
      const md5 = createHash('md5');
      function* chunks() {
        for (let left = size; left > 0; left -= BLOCK) {
          const chunk = noise.update(zeros.subarray(0, left));
          md5.update(chunk);
          yield chunk;
        }
      }
      const file_store_location = await put(chunks());
      const common = { ...author, infostore_id: id, title: `file-${id}.bin` };
      const content = {
        filename: common.title,
        file_mimetype: 'application/octet-stream',
        file_md5sum: md5.digest('hex'),
      };
      versions.push(
        { ...common, version_number: 0, file_size: 0 },
        { ...common, ...content, version_number: 1, file_size: size, file_store_location },
      );
    }
    await context.insert(
      'infostore',
      ids.map((id) => ({ ...author, id, folder_id: user.folders.myFiles, version: 1 })),
    );
    await context.insert('infostore_document', versions);
  }
  await context.installation.write('UPDATE filestore_usage SET used = used + ? WHERE cid = ? AND user = 0', [
    count * size,
    context.id,
  ]);
}
