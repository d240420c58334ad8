import type { Manifest } from '#archive';
import { codeOf, type Problem } from '#errors';
import type { Arrival, Report } from '#model';
import { type Context, canonicalZone, storedTimeZone, timeZoneInDirectory, UTC } from '#ox';
import type { SourceSecrets } from '../options.js';
import { TIME_ZONE_IN_DOUBT, TIMES_CONVERTED } from './findings.js';

/** An archive holds times as the source stored them. Where it does not name their zone, the source's directory may. */
export async function timeZonesOf(
  { source }: Manifest,
  context: Context,
  { sourceOxConfig }: SourceSecrets,
): Promise<Arrival['timeZones']> {
  const configured = (directory: string) =>
    timeZoneInDirectory(directory).catch((error) => {
      // Reading the source's secret reports this, with the right option.
      if (codeOf(error) !== 'ox-config-not-found') throw error;
      return undefined;
    });
  return {
    from: source.timeZone ?? (sourceOxConfig && (await configured(sourceOxConfig))),
    to: await storedTimeZone(context),
  };
}

/** Without OX's configuration a target is taken to use UTC, OX's default. That is too bold if the source does not. */
export function timeZoneObstacles({ timeZones: { from, to } }: Arrival): Problem[] {
  if (to !== undefined || from === undefined || from === UTC || !canonicalZone(from)) return [];
  const message =
    `The source stores times in the zone ${from}, and the target's zone is not known. ` +
    "Name the target's configuration directory, which has dbconnector.yaml, with --ox-config.";
  return [{ code: 'time-zone-unknown', message }];
}

export function reportTimeZones({ timeZones: { from, to } }: Arrival, report: Report, doubts = report): void {
  const detail = `source: ${from ?? 'not known'}, target: ${to ?? 'not known'}`;
  if (from && to && canonicalZone(from) && canonicalZone(to)) {
    if (from !== to) report.add(TIMES_CONVERTED, 'time zone', { detail });
  } else if ((from ?? UTC) !== UTC || (to ?? UTC) !== UTC) {
    doubts.add(TIME_ZONE_IN_DOUBT, 'time zone', { detail });
  }
}
