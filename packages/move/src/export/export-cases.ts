import { CaseLog, type ReportCase } from '#archive';
import { withNames } from '#kinds';
import { Report, type Scope } from '#model';
import { findingOf } from '../report/catalogue.js';

const isConfidential = (found: ReportCase) => findingOf(found)?.confidential ?? false;

/** An export's report with all its cases. They come with IDs, and get their names while the source is at hand. */
export class ExportCases {
  readonly report = new Report((found) => this.#unnamed.add(found));
  #unnamed = new CaseLog();
  readonly #named = new CaseLog();

  static async use<T>(use: (cases: ExportCases) => Promise<T>): Promise<T> {
    const cases = new ExportCases();
    try {
      return await use(cases);
    } finally {
      await Promise.all([cases.#unnamed.close(), cases.#named.close()]);
    }
  }

  /** Looks up the names for the cases so far. */
  lookUpNames(scope: Scope): Promise<void> {
    return this.#name((batch) => withNames(scope, batch, isConfidential));
  }

  /** The same after the snapshot. The session may have ended while files were read, and names are not worth an export. */
  lookUpLateNames(scope: Scope): Promise<void> {
    return this.#name((batch) => withNames(scope, batch, isConfidential).catch(() => batch));
  }

  read(): AsyncIterable<readonly ReportCase[]> {
    return this.#named.read();
  }

  async #name(name: (batch: ReportCase[]) => Promise<ReportCase[]>): Promise<void> {
    for await (const batch of this.#unnamed.read()) for (const found of await name(batch)) this.#named.add(found);
    await this.#unnamed.close();
    this.#unnamed = new CaseLog();
  }
}
