import type { Row } from '#archive';
import type { Problem } from '#errors';
import type { Arrival } from '#model';
import { caseOf, describeRow, pickByOwner, type Report } from '#model';
import { type FitCheck, fitCheck, packetSize } from '#ox';
import type { ImportChoices } from '../options.js';
import { COLUMN_DROPPED, COLUMN_OBSOLETE } from './findings.js';
import { type Landing, typeClash } from './landing.js';

const LISTED_PER_COLUMN = 20;
/** The longest that a character of an archive's value can become. */
const BYTES_PER_CHARACTER = 3;

interface Misfit {
  count: number;
  readonly code: string;
  readonly messages: string[];
}

/** Finds the values that the target would refuse or alter, before anything is written. */
export class ValueFit {
  readonly #choices: ImportChoices;
  readonly #packet: number;
  readonly #report: Report;
  readonly #misfits = new Map<string, Misfit>();

  constructor(choices: ImportChoices, packet: number, report: Report) {
    this.#choices = choices;
    this.#packet = packet;
    this.#report = report;
  }

  /** Returns the check of one table's rows. */
  of(landing: Landing, arrival: Arrival): (row: Row) => void {
    const { table, written = [], lacking } = landing;
    if (!landing.written) return () => {};
    const checks = new Map<string, FitCheck>();
    for (const column of written) {
      const clash = typeClash(landing, column);
      checks.set(column.name, clash ? () => clash : fitCheck(column));
    }
    const required = written.filter(({ nullable }) => !nullable).map(({ name }) => name);
    const bytes = new Set(written.filter(({ type }) => type.encoding === 'bytes').map(({ name }) => name));
    const misfit = (column: string, row: Row, fault: string) =>
      this.#add(
        'value-does-not-fit',
        `${table.name}.${column}`,
        LISTED_PER_COLUMN,
        () =>
          `${table.name}.${column} of ${describeRow(table, row).slice(0, 200)} ${fault}. Change the value in the source, or the column in the target.`,
      );

    const arrivalOf = pickByOwner(table, arrival.facts, arrival.team);
    return (archived) => {
      const row = table.adapt ? table.adapt(archived, arrivalOf(archived)) : archived;
      if (!row) return;
      let length = 0;
      for (const column in row) {
        const value = row[column];
        if (value === undefined) continue;
        if (typeof value === 'string') length += value.length;
        const fault = checks.get(column)?.(value);
        if (fault) misfit(column, row, fault);
      }
      for (const column of required)
        if (row[column] === undefined) misfit(column, row, 'is NULL, which the target does not allow');
      for (const column of lacking) if (row[column] !== undefined) this.#lose(landing, column, row);
      // Twice the bytes, to leave room for the numbers.
      const needed =
        2 * length * BYTES_PER_CHARACTER > this.#packet ? packetSize(row, (column) => bytes.has(column)) : 0;
      if (needed <= this.#packet) return;
      this.#add(
        'packet-too-small',
        table.name,
        LISTED_PER_COLUMN,
        () =>
          `${describeRow(table, row).slice(0, 200)} in ${table.name} needs ${needed} bytes, but the target's max_allowed_packet is ${this.#packet}. Raise it.`,
      );
    };
  }

  get obstacles(): Problem[] {
    return [...this.#misfits].flatMap(([subject, { code, count, messages }]) => {
      const more =
        count > LISTED_PER_COLUMN && code !== 'column-lacking'
          ? [`${count - messages.length} more values of ${subject} do not fit.`]
          : [];
      return [...messages, ...more].map((message) => ({ code, message }));
    });
  }

  #lose({ table }: Landing, column: string, row: Row): void {
    const subject = `${table.name}.${column}`;
    if (table.roles.get(column)?.bridged) {
      this.#report.add(COLUMN_OBSOLETE, table.name, { detail: column });
      return;
    }
    if (this.#choices.dropColumns?.includes(subject)) {
      this.#report.add(COLUMN_DROPPED, subject, () => ({ ...caseOf(table, row), detail: subject }));
      return;
    }
    this.#add(
      'column-lacking',
      subject,
      1,
      () =>
        `The target has no column ${subject}, and ${describeRow(table, row).slice(0, 200)} has a value in it. Update the target, or consent to the loss with --drop-column ${subject}.`,
    );
  }

  #add(code: string, subject: string, listed: number, message: () => string): void {
    const misfit = this.#misfits.get(subject) ?? { code, count: 0, messages: [] };
    this.#misfits.set(subject, misfit);
    if (misfit.count++ < listed) misfit.messages.push(message());
  }
}
