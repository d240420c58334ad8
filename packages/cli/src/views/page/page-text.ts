import { createHash } from 'node:crypto';
import { Spool } from '#archive';
import type { InspectResult } from '#move';
import { readOwnFile } from '#runtime';
import type { Contents } from '#view';
import { harmless } from '../../output/terminal.js';
import { folderPaths } from '../items.js';
import { itemBrowser } from './item-browser.js';
import { dataBlock, html } from './markup.js';
import { charts, header, MAIN_ITEMS, pageTitle, tiles } from './overview.js';
import type { PageIndex } from './page-data.js';
import { PageFindings } from './page-findings.js';
import { STYLE } from './style.js';
import { Tallies } from './tallies.js';

/** The whole page, in pieces. The items and cases wait in a spool, because their totals come before them. */
export async function* pageText({ summary, items, cases }: Contents): AsyncGenerator<string> {
  const tallies = new Tallies();
  const findings = new PageFindings(summary.report);
  const spool = await Spool.create();
  try {
    // What people look for comes first. Folders have the tree.
    const held = summary.kinds.map(({ kind }) => kind).filter((kind) => kind !== 'folders');
    for (const kind of new Set([...Object.keys(MAIN_ITEMS).filter((main) => held.includes(main)), ...held])) {
      for await (const batch of items(kind))
        await spool.append([
          dataBlock(
            'items',
            batch.map((item) => tallies.add(item)),
          ),
        ]);
    }
    for await (const batch of cases()) await spool.append([dataBlock('cases', findings.add(batch))]);
    const script = readOwnFile(new URL('./script.js', import.meta.url));
    yield `${head(summary, script)}<style>${STYLE}</style></head>\n${body(summary, tallies, findings)}\n`;
    for await (const blocks of spool.read()) yield `${blocks.join('\n')}\n`;
    yield `${dataBlock('index', indexOf(summary, tallies))}\n<script type="module">${script}</script></body></html>\n`;
  } finally {
    await spool.close();
  }
}

/** The policy allows this script and this style sheet, and no request of any sort. */
function head(summary: InspectResult, script: string): string {
  const digest = (text: string) =>
    `'sha256-${createHash('sha256').update(text.replaceAll('\r\n', '\n')).digest('base64')}'`;
  const policy = [
    "default-src 'none'",
    `script-src ${digest(script)}`,
    `style-src ${digest(STYLE)}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${pageTitle(summary)} · usercopy archive</title>`.text;
}

function body(summary: InspectResult, tallies: Tallies, findings: PageFindings): string {
  const { archiveId, formatVersion, toolVersion, folders } = summary;
  return html`<body>${header(summary)}
<main>${tiles(summary, tallies)}${charts(summary, tallies)}${itemBrowser(folders, tallies)}${findings.sections}</main>
<footer>Archive ${archiveId}, format ${formatVersion}, written by usercopy ${toolVersion}.
This page holds names and addresses, but no password and no file content.</footer>`.text;
}

function indexOf({ folders }: InspectResult, { types }: Tallies): PageIndex {
  const pathOf = folderPaths(folders);
  return {
    types: types.map(({ noun }) => noun),
    folders: folders.map(({ id, parent }) => [id, parent, harmless(pathOf(id) ?? '')]),
  };
}
