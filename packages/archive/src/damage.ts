import { ArchiveError, type Problem } from '#errors';

export type Place = Pick<Problem, 'entry' | 'line'>;

export const GET_ANOTHER = 'Transfer the archive again, or export it anew.';

/** An ArchiveError that is its own single problem. */
export function damage(code: string, message: string, place: Place = {}): ArchiveError {
  return errorOf({ code, message, ...place });
}

export function errorOf(problem: Problem): ArchiveError {
  return new ArchiveError(problem.code, problem.message, { problems: [problem] });
}

export function damagedZip(cause: string): ArchiveError {
  return damage('archive-damaged', `The archive is damaged: ${cause}. ${GET_ANOTHER}`);
}

export function missingEntry(entry: string): Problem {
  return { code: 'entry-missing', message: `The entry ${entry} is missing from the archive. ${GET_ANOTHER}`, entry };
}

export function alteredEntry(entry: string, evidence: string): Problem {
  return { code: 'entry-altered', message: `The entry ${entry} was altered: ${evidence}. ${GET_ANOTHER}`, entry };
}

/** Text from an archive, short and harmless enough for a message. */
export function printable(text: string): string {
  const short = text.length > 200 ? `${text.slice(0, 200)}…` : text;
  return short.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (found) => `\\u{${found.codePointAt(0)?.toString(16)}}`);
}
