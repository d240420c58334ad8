import { hash } from 'node:crypto';
import type { Archive, Case, ReportItem } from '#archive';
import { withNames } from '#kinds';
import { type Finding, Report, type Scope } from '#model';

const MOST_NAMED = 1000;
/** The codes under which format 1 counts what has a code of its own today. */
const CODES_IN_FORMAT_1 = new Map([['meeting-in-public-calendar', 'item-in-foreign-folder']]);

/** Names and dates are left out, as export adds them later and they may change while the loss stays the same. */
function keyOf(code: string, subject: string, { object, party, rights, table }: Case = {}): string {
  const parts = [code, subject, object?.noun, object?.id, party?.noun, party?.id ?? party?.address, rights, table];
  return hash('sha1', JSON.stringify(parts), 'base64');
}

/** A report that takes only what is lost or must be redone, and only if the archive's report does not have it. */
export class NewLosses extends Report {
  /** Off while a table is read a second time. */
  isCounting = true;
  readonly #known = new Map<string, number>();
  readonly #cases: (Case & { finding: Finding; subject: string })[] = [];
  /** Format 1 has a count for each finding, but not each case. */
  readonly #byCase: boolean;

  private constructor(byCase: boolean) {
    super();
    this.#byCase = byCase;
  }

  static async since(archive: Archive): Promise<NewLosses> {
    const losses = new NewLosses(archive.manifest.formatVersion > 1);
    for await (const cases of losses.#byCase ? archive.cases() : [await archive.report()]) {
      for (const known of cases) {
        const key = keyOf(known.code, known.subject, losses.#byCase ? known : undefined);
        losses.#known.set(key, (losses.#known.get(key) ?? 0) + (known.count ?? 1));
      }
    }
    return losses;
  }

  override add(finding: Finding, subject: string, given?: Case | (() => Case), count = 1): void {
    if (!this.isCounting || finding.impact === 'harmless') return;
    const found = typeof given === 'function' ? given() : given;
    const { code } = finding;
    const key = this.#byCase ? keyOf(code, subject, found) : keyOf(CODES_IN_FORMAT_1.get(code) ?? code, subject);
    const known = this.#known.get(key) ?? 0;
    this.#known.set(key, Math.max(0, known - count));
    if (count <= known) return;
    if (this.#cases.length < MOST_NAMED) this.#cases.push({ ...found, finding, subject, count: count - known });
    else super.add(finding, subject, undefined, count - known);
  }

  /** The new losses, the first of them with the names of their items and people. Call it once, at the end. */
  async named(scope: Scope): Promise<ReportItem[]> {
    const cases = await withNames(scope, this.#cases, ({ finding }) => finding.confidential ?? false);
    for (const { finding, subject, count, ...found } of cases) super.add(finding, subject, found, count);
    return this.items;
  }
}
