import { GET_ANOTHER } from '#archive';
import type { Problem } from '#errors';

const MAX_LISTED = 100;

/** Keeps the first problems, and counts all. */
export class ProblemList {
  readonly listed: Problem[] = [];
  count = 0;

  readonly add = (problem: Problem): void => {
    if (this.count++ < MAX_LISTED) this.listed.push(problem);
  };

  addAll(problems: Iterable<Problem>): void {
    for (const problem of problems) this.add(problem);
  }

  /** The first problem with its place and without advice, and how many more there are. */
  get summary(): string {
    const [{ message = '', entry = '', line = 0 } = {}] = this.listed;
    const place = entry && !message.includes(entry) ? `${entry}${line ? `, line ${line}` : ''}: ` : '';
    const more = this.count > 1 ? ` (and ${this.count - 1} more)` : '';
    return `${place}${message.replace(` ${GET_ANOTHER}`, '').replace(/\.$/, '')}${more}.`;
  }
}
