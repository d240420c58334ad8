import type { FolderSummary } from '#move';
import { formatNumber } from '../../output/format.js';
import { plural } from '../items.js';
import { html, type Markup } from './markup.js';
import { capitalized } from './overview.js';
import type { Tallies } from './tallies.js';

/** Deeper folders are shown side by side: a browser nests only so many elements. */
const DEEPEST_BRANCH = 32;

const ICONS = {
  drive: 'M2 4.5a1 1 0 0 1 1-1h3l1.5 1.5H13a1 1 0 0 1 1 1V12a1 1 0 0 1-1 1H3a1 1 0 0 1-1-1z',
  calendar: 'M2.5 3.5h11v10h-11zM2.5 6.5h11M5.5 2v2.5M10.5 2v2.5',
  contacts: 'M8 2.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5M3 13.5c0-5 10-5 10 0',
  tasks: 'M2.5 2.5h11v11h-11zM5.3 8.2l2 2 3.5-4.2',
  other: 'M3 4h10M3 8h10M3 12h10',
};

function folderButton(id: number | '', name: string, module: string, count: number): Markup {
  return html`<button class="folder" data-folder="${id}" title="${name}" ${id === '' && html`aria-current="true"`}><svg class="icon" aria-hidden="true"><use href="#icon-${module}"/></svg><span class="cut">${name}</span><span class="tally">${count > 0 && formatNumber(count)}</span></button>`;
}

/** `folders` has each folder followed by its descendants. A count includes the subfolders, as the filter does. */
function tree(folders: readonly FolderSummary[], tallies: Tallies): Markup[] {
  const totals = new Map(folders.map(({ id }) => [id, tallies.inFolder(id).count]));
  for (const { id, parent, depth } of folders.toReversed()) {
    if (depth > 0) totals.set(parent, (totals.get(parent) ?? 0) + (totals.get(id) ?? 0));
  }
  const depthAt = (index: number) => Math.min(folders[index]?.depth ?? 0, DEEPEST_BRANCH);
  return folders.map(({ id, name, module, depth, owner }, index) => {
    const label = depth === 0 && owner !== undefined ? `${owner}: ${name}` : name;
    const button = folderButton(id, label, module, totals.get(id) ?? 0);
    const ending = depthAt(index) - depthAt(index + 1);
    if (ending >= 0) {
      return html`<li><div class="node"><span class="leaf"></span>${button}</div></li>${Array(ending).fill(html`</ul></li>`)}`;
    }
    const toggle = html`<button class="toggle" aria-label="Subfolders of ${name}" aria-controls="branch-${id}" aria-expanded="${String(depth === 0)}"></button>`;
    return html`<li><div class="node">${toggle}${button}</div><ul class="branch" id="branch-${id}" ${depth > 0 && 'hidden'}>`;
  });
}

/** The folder tree, and the frame that the script fills with items. */
export function itemBrowser(folders: readonly FolderSummary[], tallies: Tallies): Markup {
  const { types } = tallies;
  const groups = [...new Set(types.map(({ kind }) => kind))].map((kind) => {
    const options = types
      .filter((type) => type.kind === kind)
      .map(
        ({ index, noun, count }) =>
          html`<option value="${index}">${capitalized(plural(noun))} (${formatNumber(count)})</option>`,
      );
    return html`<optgroup label="${kind}">${options}</optgroup>`;
  });
  const total = types.reduce((sum, { count }) => sum + count, 0);
  return html`<section class="card browser" id="items" aria-label="Items">
<nav id="tree" aria-label="Folders"><h2>Folders</h2>
<ul><li><div class="node"><span class="leaf"></span>${folderButton('', 'Everything', 'other', total)}</div></li>${tree(folders, tallies)}</ul>
<svg width="0" height="0" aria-hidden="true"><defs>${Object.entries(ICONS).map(([name, path]) => html`<path id="icon-${name}" d="${path}"/>`)}</defs></svg>
</nav>
<div class="results">
<div class="tools" role="search">
<input id="search" type="search" aria-label="Search the items and findings" aria-keyshortcuts="/" placeholder="Search items and findings by name, folder, address or date  ( / )" autocomplete="off" spellcheck="false">
<select id="type" aria-label="Type of item" autocomplete="off"><option value="">All types</option>${groups}</select>
<a id="found" href="#lost" hidden></a><span id="count" role="status"></span>
</div>
<div class="columns"><button data-sort="name">Name</button><button class="type" data-sort="type">Type</button><button class="date" data-sort="date">Date (UTC)</button><button class="size" data-sort="size">Size</button></div>
<noscript><p class="padded quiet">The list needs JavaScript. So does opening a folder. Try usercopy inspect --list all.</p></noscript>
<div id="list" role="listbox" tabindex="0" aria-label="Items"><div id="extent"><div id="rows"></div></div></div>
<p id="nothing" hidden>No item matches. <button data-jump="">Show everything</button></p>
<div id="chosen" hidden></div>
</div>
</section>`;
}
