import type {
  ArchiveEnding,
  ArchiveWriter,
  ColumnTypes,
  Limits,
  Manifest,
  ManifestHead,
  Member,
  ReportCase,
  Row,
} from '#archive';
import { jsonOfRow } from '#archive';
import { KINDS } from '#kinds';
import type { Table } from '#model';
import { Report } from '#model';
import { toolVersion } from '#move';
import { OTHER_VERSION, TABLE_EMPTIED } from './findings.js';
import type { Masking } from './masking.js';
import { OWN_NAMES, ReportRedactor } from './redact-report.js';
import { tableRedactor } from './table-redactor.js';

const VERSION = /^\d{1,4}\.\d{1,4}\.\d{1,4}$/;
const SCHEMA_VERSION = /^\d{1,2}(?:\.(?:\d{1,3}|x)){1,2}$/;
const REMOVED = 'redacted';

function isTimeZone(timeZone: string | undefined): boolean {
  if (timeZone === undefined || /^[+-]\d\d:\d\d$/.test(timeZone)) return timeZone !== undefined;
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

/** Takes unredacted tables and files, and lets nothing but their redacted form through to `writer`. */
export class RedactingWriter implements ArchiveWriter {
  /** What the redaction has to say itself. It joins the report as it is, so it must hold nothing personal. */
  readonly notes = new Report();
  /** Sees each case in its redacted form. */
  onCase: ((found: ReportCase) => void) | undefined;
  readonly #writer: ArchiveWriter;
  readonly #masking: Masking;
  readonly #limits: Limits;
  readonly #report: ReportRedactor;

  constructor(writer: ArchiveWriter, masking: Masking, limits: Limits) {
    this.#writer = writer;
    this.#masking = masking;
    this.#limits = limits;
    this.#report = new ReportRedactor(masking);
  }

  /** What the redacted archive calls a kind or a table. */
  nameOf(name: string): string {
    return OWN_NAMES.has(name) ? name : this.#masking.identifier(name);
  }

  /** In a `version` of the kind that is later than ours, a column may mean anything. */
  addTable(
    kind: string,
    table: string,
    columns: ColumnTypes,
    lines: AsyncIterable<readonly string[]>,
    version = 0,
  ): Promise<void> {
    const known = KINDS.find((candidate) => candidate.name === kind && version <= candidate.version);
    const declared: Table | undefined = known?.tables.find(({ name }) => name === table);
    if (!declared) this.notes.add(TABLE_EMPTIED, this.nameOf(table));
    const redactor = tableRedactor(declared, columns, this.#masking, this.notes, this.#limits);
    async function* redacted() {
      for await (const batch of lines) yield batch.map(redactor.line);
    }
    return this.#writer.addTable(this.nameOf(kind), this.nameOf(table), redactor.columns, redacted());
  }

  addRows(kind: string, table: string, columns: ColumnTypes, rows: AsyncIterable<readonly Row[]>): Promise<void> {
    async function* lines() {
      for await (const batch of rows) yield batch.map(jsonOfRow);
    }
    return this.addTable(kind, table, columns, lines());
  }

  addBlobs(blobs: AsyncIterable<{ readonly size: number }>): Promise<void> {
    async function* sizes() {
      for await (const { size } of blobs) yield { size };
    }
    return this.#writer.addBlobs(sizes());
  }

  addCases(cases: AsyncIterable<readonly ReportCase[]>): Promise<void> {
    const redact = (found: ReportCase) => {
      const masked = this.#report.case(found);
      this.onCase?.(masked);
      return masked;
    };
    async function* redacted() {
      for await (const batch of cases) yield batch.map(redact);
    }
    return this.#writer.addCases(redacted());
  }

  ending({ head, report }: ArchiveEnding): ArchiveEnding {
    if (head.toolVersion !== toolVersion())
      this.notes.add(OTHER_VERSION, 'user', VERSION.test(head.toolVersion) ? { detail: head.toolVersion } : undefined);
    const kinds: ManifestHead['kinds'] = Object.fromEntries(
      Object.entries(head.kinds).map(([name, { version, files }]) => [this.nameOf(name), { version, files }]),
    );
    const { source, otherMembers, publicFolders } = head;
    const who = {
      source: this.#source(source),
      ...(otherMembers && { otherMembers: otherMembers.map((member) => this.#member(member)) }),
      ...(publicFolders && { publicFolders }),
    };
    return {
      head: { toolVersion: toolVersion(), redacted: true, ...who, kinds },
      report: [...report.map((item) => this.#report.item(item)), ...this.notes.items],
    };
  }

  #source(source: Manifest['source']): Manifest['source'] {
    const { schemaVersion, timeZone, contextId } = source;
    return {
      installation: REMOVED,
      schemaVersion: SCHEMA_VERSION.test(schemaVersion) ? schemaVersion : REMOVED,
      contextId,
      contextName: REMOVED,
      ...(isTimeZone(timeZone) && { timeZone }),
      ...this.#member(source),
    };
  }

  #member({ userId, login, email, displayName }: Member): Member {
    return {
      userId,
      login: this.#masking.pseudonym(login),
      email: this.#masking.pseudonym(email),
      displayName: this.#masking.pseudonym(displayName),
    };
  }
}
