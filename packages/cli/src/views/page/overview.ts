import type { InspectResult } from '#move';
import { formatBytes, formatNumber } from '../../output/format.js';
import { groupsOf, IMPACTS, totalOf } from '../impacts.js';
import { folderPaths, plural, titleOf } from '../items.js';
import { html, type Markup } from './markup.js';
import type { Tallies } from './tallies.js';

/** The items that get a tile of their own, by kind. */
export const MAIN_ITEMS = { drive: 'file', contacts: 'contact', calendar: 'event', tasks: 'task' };
const FEWEST_BARS = 8;
/** In percent. Anything that is there can be seen. */
const SHORTEST_BAR = 0.5;

export const capitalized = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export const pageTitle = (summary: InspectResult) => titleOf(summary, summary.source.displayName || undefined);

export function header(summary: InspectResult): Markup {
  const { source, users, createdAt, redacted } = summary;
  const facts = {
    ...(users ? { Members: formatNumber(users.length) } : { Login: `${source.login} (user ${source.userId})` }),
    Context: `${source.contextName} (${source.contextId})`,
    'OX schema': source.schemaVersion,
    Exported: `${createdAt.slice(0, 10)} ${createdAt.slice(11, 16)} UTC`,
  };
  return html`<header>
<div><p class="brand">usercopy archive</p><h1>${pageTitle(summary)}</h1>
<p class="quiet">${users?.map(({ login }) => login).join(', ') ?? source.email} ${redacted && html`<span class="badge">Redacted: names are pseudonyms</span>`}</p></div>
<dl class="facts">${Object.entries(facts).map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>
</header>`;
}

export function tiles({ quota, report, kinds, personalFilestore }: InspectResult, { types }: Tallies): Markup {
  const content = (value: string, label: string) => html`<b>${value}</b> <span class="quiet">${label}</span>`;
  const counts = Object.entries(MAIN_ITEMS).map(([kind, noun]) => {
    const type = types.find((other) => other.kind === kind && other.noun === noun);
    const label = capitalized(plural(noun));
    if (type)
      return html`<button class="card tile" data-jump="" data-type="${type.index}">${content(formatNumber(type.count), label)}</button>`;
    const exported = kinds.some((other) => other.kind === kind);
    return html`<div class="card tile">${exported ? content('0', label) : content('–', `${label}: not exported`)}</div>`;
  });
  const followUps = IMPACTS.filter(({ impact }) => impact !== 'harmless').map(({ impact, title }) => {
    const count = totalOf(groupsOf(report, impact));
    return html`<a class="card tile ${count > 0 && impact}" href="#${impact}">${content(formatNumber(count), title)}</a>`;
  });
  const personal = personalFilestore ? `, ${formatBytes(quota.driveBytes)} of it in a personal filestore` : '';
  return html`<section class="tiles" aria-label="Summary">
<div class="card tile">${content(formatBytes(quota.bytes), `Quota needed${personal}`)}</div>${counts}
${followUps}
</section>`;
}

interface Bar {
  readonly label: Markup | string;
  readonly files: number;
  readonly rows: number;
}

function chart(bars: readonly Bar[]): Markup {
  const longest = Math.max(1, ...bars.map(({ files, rows }) => files + rows));
  const width = (part: number, whole: number) =>
    `${(part && (part / whole) * Math.max(SHORTEST_BAR, (100 * whole) / longest)).toFixed(2)}%`;
  const lines = bars.map(
    ({ label, files, rows }) => html`<tr><th scope="row" class="cut">${label}</th><td><svg aria-hidden="true">
<rect class="of-rows" height="10" width="${width(files + rows, files + rows)}"/><rect class="of-files" height="10" width="${width(files, files + rows)}"/>
</svg></td><td class="amount">${formatBytes(files + rows)}</td></tr>`,
  );
  return html`<table class="chart">${lines}</table>`;
}

export function charts({ kinds, folders }: InspectResult, tallies: Tallies): Markup {
  const bySize = (a: Bar, b: Bar) => b.files + b.rows - a.files - a.rows;
  const ofKinds = kinds.map(({ kind, fileBytes, rowBytes }) => ({ label: kind, files: fileBytes, rows: rowBytes }));
  const pathOf = folderPaths(folders);
  const largest = folders
    .map(({ id, name }) => ({ id, label: name, files: tallies.inFolder(id).bytes, rows: 0 }))
    .filter(({ files }) => files > 0)
    .sort(bySize)
    .slice(0, Math.max(FEWEST_BARS, kinds.length))
    .map(({ id, ...bar }) => ({
      ...bar,
      label: html`<button class="cut" data-jump="${id}" title="${pathOf(id)}">${bar.label}</button>`,
    }));
  const key = (name: string) =>
    html`<svg aria-hidden="true"><rect class="of-${name}" width="9" height="9" rx="2"/></svg>${name}`;
  return html`<div class="charts">
<section class="card padded" id="kinds"><div class="heading"><h2>Size by kind</h2><p class="legend">${key('files')}${key('rows')}</p></div>
${chart(ofKinds.sort(bySize))}</section>
<section class="card padded" id="largest"><div class="heading"><h2>Largest folders</h2><p class="legend">all versions, without subfolders</p></div>
${largest.length > 0 ? chart(largest) : html`<p class="quiet">No folder holds a file.</p>`}</section>
</div>`;
}
