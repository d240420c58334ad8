import { casesOfExamples, type ReportItem } from '#archive';
import type { CopyOptions, CopyResult, FindingCase } from '#move';
import { rewordItems } from '#move/copy';
import { assessed, todoLines } from '#move/report';
import { type Contents, listWording } from './move.js';

export type Copied = Pick<CopyResult, 'rows' | 'files' | 'fileBytes' | 'report' | 'changes' | 'sourceVerification'> &
  Partial<Pick<CopyResult, 'commands'>>;

/** Gathers what one copy reports, for the records of a batch. */
export class ContentsCollector {
  readonly #user: string;
  #todo = '';

  constructor(user: string) {
    this.#user = user;
  }

  readonly onCases: CopyOptions['onCases'] = (cases: readonly FindingCase[]) => {
    this.#todo += todoLines(this.#user, cases);
  };

  contentsOf({ rows, files, fileBytes, report, changes, sourceVerification, commands = [] }: Copied): Contents {
    // Losses that are new since the export, such as a share.
    const late = sourceVerification?.warnings ?? [];
    const items = [...report, ...changes, ...late];
    return {
      ...{
        rows,
        files,
        fileBytes,
        report: rewordItems(items, listWording),
        todo: this.#todo + todoOfExamples(this.#user, late),
      },
      commands: commands.filter(({ needed }) => needed).map(({ command }) => command),
    };
  }
}

function todoOfExamples(user: string, items: readonly ReportItem[]): string {
  const casesOf = (item: ReportItem) =>
    casesOfExamples([item]).map((found) => ({ ...found, impact: assessed(item).impact }));
  return todoLines(user, items.flatMap(casesOf));
}

/** The records of version 0.1 have no to-do lines, only a few examples of each finding. */
export function todoOf(user: string, { todo, report }: Contents): string {
  return todo ?? todoOfExamples(user, report);
}
