import { CaseLog } from '#archive';
import { FailureError, messageOf } from '#errors';
import type { CaseOptions, FindingCase } from '#move';
import type { Invocation, Outcome } from './command.js';
import { openTodoFile, type TodoFile } from './output/todo-file.js';
import { casesOf, detailLines, groupName } from './views/details.js';
import { groupsOf } from './views/impacts.js';
import { aroundDetails, quietLine, type Summary, summaryLines } from './views/summary.js';

type Log = CaseLog<FindingCase>;

export interface Summarized extends Omit<Outcome, 'lines'> {
  readonly summary: Summary;
}

/** The step is done by now, so a list that cannot be written must not hide its result. */
async function writeTodo(todo: TodoFile, { user, findings }: Summary, log: Log): Promise<Error | undefined> {
  const serious = [...groupsOf(findings, 'lost'), ...groupsOf(findings, 'redo')].flatMap(({ items }) => items);
  try {
    await todo.write(user, casesOf(serious, log));
    return undefined;
  } catch (cause) {
    await todo.discard();
    const message = `The command did its work, but could not write the to-do list ${todo.path}: ${messageOf(cause)}`;
    return new FailureError('todo-unwritten', message, { cause });
  }
}

function todoHint(written: string | undefined, canWrite: boolean): string | undefined {
  if (written) return `(listed in ${written === '-' ? 'the CSV' : written})`;
  return canWrite ? '(--todo FILE.csv lists them)' : undefined;
}

/** Prints all but the end, which it returns. */
async function printDetails({ terminal }: Invocation, summary: Summary, log: Log): Promise<Outcome['lines']> {
  const [before, after] = aroundDetails(summary);
  terminal.result({}, before);
  for await (const lines of detailLines(summary.findings, log)) {
    terminal.result({}, lines);
    await terminal.drained();
  }
  return after;
}

/** Runs a step, and shows its summary as `--quiet`, `--details` and `--todo` ask. */
export function showSummary(
  invocation: Invocation,
  run: (cases: CaseOptions) => Promise<Summarized>,
): Promise<Outcome> {
  const { input, terminal } = invocation;
  const wantsDetails = input.flag('details') && !terminal.json;
  return CaseLog.use(async (log: Log) => {
    const todo = await openTodoFile(invocation);
    const onCases = (cases: readonly FindingCase[]) => {
      for (const found of cases) log.add(found, groupName(found));
    };
    const { summary, data, error } = await run(todo || wantsDetails ? { onCases } : {}).catch(async (cause) => {
      await todo?.discard();
      throw cause;
    });
    const unwritten = todo && (await writeTodo(todo, summary, log));
    const written = unwritten ? undefined : todo?.path;
    const outcome = { data: { ...data, todo: written }, error: error ?? unwritten };

    if (wantsDetails) return { ...outcome, lines: await printDetails(invocation, summary, log) };
    if (terminal.quiet && !summary.isListing) return { ...outcome, lines: [quietLine(summary)] };
    return { ...outcome, lines: summaryLines(summary, todoHint(written ?? summary.todoFile, input.declares('todo'))) };
  });
}
