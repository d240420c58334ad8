import { RefusalError } from '#errors';
import type { Check, DoctorResult } from '#move/survey';
import { formatCount } from '../output/format.js';
import { failure, heading, type Line, success, warning } from '../output/line.js';

const MARKS = { ok: success, warning, problem: failure };
const TOPIC_WIDTH = 'configuration  '.length;

const stepOf = ({ checkedAs }: DoctorResult) => (checkedAs === 'source' ? 'An export' : 'An import');

function checkLine({ status, topic, message }: Check): Line {
  const line = MARKS[status](message);
  return { ...line, lead: `  ${line.lead}${topic.padEnd(TOPIC_WIDTH)}` };
}

export function doctorLines(result: DoctorResult): Line[] {
  const { checks, usable } = result;
  const warnings = checks.filter(({ status }) => status === 'warning').length;
  const but = warnings > 0 ? `, with ${formatCount(warnings, 'warning')}` : '';
  const sections = [...new Set([undefined, ...checks.map(({ contextId }) => contextId)])].flatMap((contextId) => [
    '',
    heading(contextId === undefined ? 'Installation' : `Context ${contextId}`),
    ...checks.filter((check) => check.contextId === contextId).map(checkLine),
  ]);
  return [usable ? success(`${stepOf(result)} can work${but}`) : failure(`${stepOf(result)} cannot work`), ...sections];
}

export function doctorError(result: DoctorResult): RefusalError | undefined {
  const [first, ...others] = result.checks.filter(({ status }) => status === 'problem');
  if (!first) return undefined;
  const more = others.length > 0 ? ` The list has ${formatCount(others.length, 'more problem')}.` : '';
  return new RefusalError(first.code ?? 'not-usable', `${stepOf(result)} cannot work. ${first.message}${more}`);
}
