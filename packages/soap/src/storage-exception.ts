import { messageWithProblems, type Problem, UsercopyError } from '#errors';
import { callWording } from './advice.js';
import { nextExceptionId, OxException } from './ox-exception.js';

const UNKNOWN_PROBLEM = 'UCP-0003 Categories=ERROR';

/** OX's error codes by ours, in the order in which OX would come upon them. */
const UCP_CODES: readonly (readonly [ours: RegExp, theirs: string])[] = [
  [/^login-taken$/, 'UCP-0011 Categories=USER_INPUT'],
  [/^foreign-filestore$/, 'UCP-0012 Categories=USER_INPUT'],
  [/^unified-quota$/, 'UCP-0013 Categories=USER_INPUT'],
  [/^(email-taken|display-name-taken|guest-user)$/, 'UCP-0004 Categories=ERROR'],
  [/file|quota|s3|bucket|encryption/, 'UCP-0007 Categories=ERROR'],
  [/unreachable|connection|denied/, 'UCP-0006 Categories=ERROR'],
  [/database/, 'UCP-0002 Categories=ERROR'],
];

/** OX reports every failure of the copy itself as a StorageException, with a UCP code in its text. */
export function storageException(error: unknown): OxException {
  const { code, problems } = error instanceof UsercopyError ? error : { code: 'unexpected', problems: [] };
  const codes = [code, ...problems.map((problem: Problem) => problem.code)];
  const ucp = UCP_CODES.find(([pattern]) => codes.some((each) => pattern.test(each)))?.[1] ?? UNKNOWN_PROBLEM;
  const id = nextExceptionId();
  const message = callWording(messageWithProblems(error));
  return new OxException('StorageException', `${ucp} Message='${message}' exceptionID=${id}`, {
    id,
    cause: error,
    problems: problems.map((problem: Problem) => ({ ...problem, message: callWording(problem.message) })),
  });
}
