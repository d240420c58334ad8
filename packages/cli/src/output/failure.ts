import { clauseOf, type Problem, UsercopyError } from '#errors';
import type { Line } from './line.js';
import type { Terminal } from './terminal.js';

/** `data` is what the command found before it failed; it joins the `--json` object. */
export function showFailure(terminal: Terminal, error: unknown, data: object = {}): void {
  const { code, message, problems } = error instanceof UsercopyError ? error : unexpected(error);
  if (terminal.json) terminal.record({ ok: false, error: { code, message, problems }, ...data });
  else terminal.errorLines([{ lead: 'usercopy: ', tone: 'bad', text: message }, ...problemLines(message, problems)]);
  if (terminal.verbose) terminal.errorLines(stackLines(error));
}

function unexpected(error: unknown) {
  const message = `Unexpected failure: ${clauseOf(error)}. Run again with --verbose to see where.`;
  return { code: 'unexpected', message, problems: [] };
}

function problemLines(headline: string, problems: readonly Problem[]): Line[] {
  return problems
    .map(({ message, entry, line }) => {
      if (entry === undefined || message.includes(entry)) return message;
      return `${entry}${line === undefined ? '' : `, line ${line}`}: ${message}`;
    })
    .filter((text) => !headline.includes(text))
    .map((text) => ({ lead: '  - ', text }));
}

/** Stacks only: the other properties of a driver's error can hold SQL with the user's data, or credentials. */
export function stackLines(error: unknown, depth = 0): string[] {
  if (!(error instanceof Error) || depth > 8) return [];
  const causes = stackLines(error.cause, depth + 1);
  return [...(error.stack ?? error.message).split('\n'), ...(causes.length > 0 ? ['Caused by:', ...causes] : [])];
}
