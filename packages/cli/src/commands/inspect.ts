import { UsageError } from '#errors';
import type { ArchiveInputOptions } from '#move';
import type { Command, Invocation, Outcome } from '../command.js';
import { archiveArgument, archiveInputOptions, readArchiveInput } from '../options/archive.js';
import { reportOptions } from '../options/report.js';

export const inspectCommand: Command = {
  name: 'inspect',
  summary: 'Show what an archive holds.',
  usage: 'FILE [--list KIND | --html OUT]',
  paragraphs: [
    'Shows who was exported, from where and when, counts and sizes per kind, the folder tree, the quota needed, and ' +
      'what is not carried or must be redone. It needs no database and reads no file content, so it is no check: ' +
      'that is what validate is for.',
    'The list and the page show the names of items, and never a password or key.',
  ],
  arguments: [archiveArgument],
  options: [
    { name: 'list', value: 'KIND', description: 'List the items of a kind, such as drive or contacts, or of all.' },
    {
      name: 'html',
      value: 'OUT',
      description: 'Write one page with charts and searchable items, which needs no network. Use - for stdout.',
    },
    ...reportOptions,
    { name: 'force', description: 'Replace the page if it exists.' },
    ...archiveInputOptions,
  ],
  examples: [
    { description: 'Look into an archive', command: 'usercopy inspect anna.zip' },
    { description: 'List the work after the move', command: 'usercopy inspect anna.zip --todo anna.todo.csv' },
    { description: 'Open an encrypted one', command: 'usercopy inspect anna.zip.age --identity key.txt' },
    { description: 'Find a file', command: 'usercopy inspect anna.zip --list drive | grep -i harbour' },
    { description: 'Browse it', command: 'usercopy inspect anna.zip --html anna.html' },
  ],
  async run(invocation) {
    const { input, terminal } = invocation;
    const [kind, page] = [input.text('list'), input.text('html')];
    if (page === '-') terminal.reserveStdout();
    if (kind !== undefined && page !== undefined) {
      throw new UsageError('conflicting-options', 'Give --list or --html, not both. The page lists every kind.');
    }
    const other = ['details', 'todo'].find((name) => input.flag(name));
    if (other && (kind ?? page) !== undefined) {
      throw new UsageError('conflicting-options', `Give --${other} without --list and --html, in a call of its own.`);
    }
    const options = await readArchiveInput(invocation);
    if (kind !== undefined) return listItems(kind, options, invocation);
    if (page !== undefined) return makePage(page, options, invocation);
    const { inspectArchive } = await import('#api');
    const { showSummary } = await import('../show-summary.js');
    const { inspectSummary } = await import('../views/archive.js');
    return showSummary(invocation, async (cases) => {
      const result = await inspectArchive({ ...options, ...cases });
      return { data: result, summary: inspectSummary(result) };
    });
  },
};

/** Lines are printed as the items are read. Only `--json`, which prints one object, has to collect them. */
async function listItems(kind: string, options: ArchiveInputOptions, { terminal }: Invocation): Promise<Outcome> {
  const { browseArchive } = await import('#view');
  const { folderPaths, ITEM_HEADING, itemLine } = await import('../views/items.js');
  return browseArchive(options, async ({ summary, items }) => {
    const pathOf = folderPaths(summary.folders);
    const collected: object[] = [];
    let count = 0;
    for await (const batch of items(kind)) {
      if (terminal.json) for (const item of batch) collected.push({ ...item, path: pathOf(item.folder) });
      else if (batch.length > 0) {
        const lines = batch.map((item) => itemLine(item, pathOf(item.folder)));
        terminal.result({}, count === 0 ? [ITEM_HEADING, ...lines] : lines);
      }
      count += batch.length;
    }
    return { data: { kind, items: collected }, lines: count === 0 ? [`The archive holds no items of ${kind}.`] : [] };
  });
}

async function makePage(page: string, options: ArchiveInputOptions, invocation: Invocation): Promise<Outcome> {
  const { input, terminal, step } = invocation;
  const { browseArchive } = await import('#view');
  const { checkPagePath, writePage } = await import('../output/page-file.js');
  const { pageText } = await import('../views/page/page-text.js');
  if (page !== '-') await checkPagePath(page, input.argument('FILE'));
  return browseArchive(options, async (contents) => {
    const target = page === '-' ? terminal.reserveStdout() : page;
    await writePage(target, pageText(contents), { force: input.flag('force'), signal: step.signal });
    const lines = page === '-' ? [] : [`Wrote ${page}. Open it in a browser.`];
    return { data: { ...contents.summary, html: page }, lines };
  });
}
