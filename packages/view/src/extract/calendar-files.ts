import type { Value } from '#archive';
import { toolVersion } from '#move';
import type { Shelf } from '../inspect/shelf.js';
import type { Extraction } from './extraction.js';
import type { FolderPlaces } from './folder-places.js';
import { Properties } from './properties.js';
import type { TimeZone } from './time-zone.js';

/** The time zones that entries use, each with the first year in which they do. */
export type UsedZones = Map<TimeZone, number>;

export interface CalendarFile {
  readonly zones: UsedZones;
  add(entry: Properties): void;
}

/** The iCalendar files below one directory. A folder without entries gets none, because it would be invalid. */
export class CalendarFiles {
  readonly #extraction: Extraction;
  readonly #places: FolderPlaces;
  readonly #entries: Shelf<string>;
  readonly #files = new Map<string, CalendarFile & { readonly folder: Value | undefined; readonly mark: string }>();

  constructor(extraction: Extraction, area: string) {
    this.#extraction = extraction;
    this.#places = extraction.places(area);
    this.#entries = extraction.shelf();
  }

  /** `mark` follows the folder's name, for a second file of the same folder. */
  of(folder: Value | undefined, mark = ''): CalendarFile {
    const key = `${folder}${mark}`;
    const add = (entry: Properties) => this.#entries.put(key, entry.toString());
    const file = this.#files.get(key) ?? { folder, mark, zones: new Map(), add };
    this.#files.set(key, file);
    return file;
  }

  async write(): Promise<void> {
    for (const [key, { folder, mark, zones }] of this.#files) {
      const lines = calendarText(this.#places.name(folder) + mark, zones, this.#entries.get(key));
      await this.#extraction.output.text(this.#places.file(folder, `${mark}.ics`), lines);
    }
  }
}

function* calendarText(name: string, zones: UsedZones, entries: Iterable<string>): Generator<string> {
  const calendar = new Properties('vcalendar');
  calendar.text('version', '2.0');
  calendar.text('prodid', `-//usercopy//usercopy ${toolVersion()}//EN`);
  calendar.text('x-wr-calname', name);
  yield calendar.toString({ end: false });
  for (const [zone, year] of zones) yield zone.definition(year);
  yield* entries;
  yield 'END:VCALENDAR\r\n';
}
