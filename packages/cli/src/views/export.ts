import type { ExportResult } from '#move';
import type { Input } from '../input.js';
import { formatBytes } from '../output/format.js';
import { type Line, success } from '../output/line.js';
import { baseFacts } from './ahead.js';
import { contentsLine, placeOf } from './contents.js';
import { archiveWords, type Encryption, fileWord, nextCommand, opensArchive, realRun } from './next-command.js';
import type { Summary } from './summary.js';
import { teamFacts, whoOf } from './team.js';
import { kindsLeftOut, notEncrypted, stillEnabled } from './warnings.js';

function nextSteps({ dryRun, redacted, source, users }: ExportResult, input: Input, encryption: Encryption): Line[] {
  const output = input.text('output');
  if (dryRun)
    return realRun(
      ['export', ...(output ? [] : [`-o ${fileWord(`${users ? 'team' : source.login.replaceAll('/', '_')}.zip`)}`])],
      input,
    );
  if (output === undefined || output === '-') return [];
  const file = archiveWords(output, encryption);
  const inspect = nextCommand(['inspect', ...file], input, opensArchive);
  const load = nextCommand(
    ['import', ...file, '-c CONTEXT', '--dry-run'],
    input,
    opensArchive,
    'Then, on the target: ',
  );
  return redacted ? inspect : [...inspect, ...load];
}

export function exportSummary(result: ExportResult, input: Input, encryption: Encryption): Summary {
  const { source, sourceHost, sourceEnabled, dryRun, redacted, report } = result;
  const place = placeOf(redacted && !dryRun ? undefined : source.contextName, source.contextId, sourceHost);
  const output = input.text('output');
  const traits = [formatBytes(result.bytes), redacted && 'redacted', encryption && 'encrypted'].filter(Boolean);
  const headline = dryRun
    ? `Dry run: ${whoOf(result)} can be exported from ${place}. Nothing was written.`
    : `Exported ${whoOf(result)} from ${place} to ${output === '-' ? 'stdout' : output} (${traits.join(', ')})`;
  const risk = 'Later changes are not in the archive. Disable the user before the last export:';
  return {
    user: source.login,
    headline: success(headline),
    facts: [...teamFacts(result), contentsLine(result.kinds), ...baseFacts(result)],
    warnings: [
      ...(sourceEnabled && !redacted ? [stillEnabled(result, risk)] : []),
      ...kindsLeftOut(report, 'Add --include all to carry them.'),
      ...(encryption || redacted || dryRun ? [] : [notEncrypted('--encrypt-to or --passphrase-file encrypts it.')]),
    ],
    findings: report,
    next: nextSteps(result, input, encryption),
  };
}
