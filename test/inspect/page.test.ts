// @module-tag slow
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { STYLE } from '../../packages/cli/src/views/page/style.js';
import { addFiles, addFolders, edited, MY_FILES } from '../extract/archives.js';
import { startChromium } from '../support/chromium.js';
import { cliJson, exportSample, onCleanup, runCli, sampleSource, tempPath } from '../support/index.js';

let archive: string;
let samplePage: string;
let browser: Browser;
beforeAll(async () => {
  archive = await exportSample(await sampleSource());
  samplePage = await pageOf(archive);
  browser = await startChromium();
});

async function pageOf(file) {
  const path = tempPath('page.html');
  await cliJson(['inspect', file, '--html', path]);
  return path;
}

/** `trouble` collects errors, dialogs, and every request but the one for the page. */
async function open(path, options = {}) {
  const page = await browser.newPage({ offline: true, ...options });
  onCleanup(() => page.close());
  page.setDefaultTimeout(120_000);
  const url = pathToFileURL(path).href;
  const trouble = [];
  page.on('request', (request) => request.url() === url || trouble.push(request.url()));
  page.on('console', (message) => trouble.push(message.text()));
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('dialog', (dialog) => trouble.push('dialog') && dialog.dismiss());
  await page.goto(url);
  const texts = (selector) => page.locator(selector).allTextContents();
  return { page, trouble, texts, names: () => texts('.row .name') };
}

test('the page is one private file with the summary, the charts, the tree and the report, and requests nothing', async () => {
  expect([readdirSync(dirname(samplePage)), statSync(samplePage).mode & 0o777]).toEqual([['page.html'], 0o600]);
  const { page, trouble, texts } = await open(samplePage);
  expect(await page.title()).toBe('Anna Example · usercopy archive');
  expect((await texts('.tile')).slice(0, 5)).toEqual([
    '723 B Quota needed',
    '9 Files',
    '6 Contacts',
    '12 Events',
    '3 Tasks',
  ]);
  expect(await texts('#kinds th')).toEqual(expect.arrayContaining(['drive', 'calendar', 'contacts']));
  expect([(await texts('#largest th'))[0], (await texts('#largest .amount'))[0]]).toEqual(['My files', '256 B']);
  expect(await texts('#branch-7405 .cut')).toEqual(['Années passées', 'From Carla']);
  expect(await texts('#lost h2, #redo h2, #harmless h2')).toEqual(['Not carried', 'To redo', 'Harmless']);
  expect(await texts('#lost code')).toContain('meeting-in-public-calendar');
  expect((await texts('#redo .message')).join()).toContain('a room or other resource');
  expect(await texts('#harmless code')).toContain('author-replaced');
  expect(trouble).toEqual([]);
});

test('the search finds findings by their words and by any of their cases, also beyond those that are shown', async () => {
  const booking = (room) => ({
    code: 'resource-attendee',
    subject: 'calendar_attendee',
    object: { noun: 'event', name: 'Standup' },
    party: { noun: 'resource', address: `hall${room}@source.example` },
  });
  const many = await edited(archive, (edit) => {
    const added = Array.from({ length: 300 }, (_, room) => JSON.stringify(booking(room)));
    edit.setLines('report/cases.ndjson', [...edit.lines('report/cases.ndjson'), ...added]);
  });
  const { page, texts, trouble } = await open(await pageOf(many));
  await page.fill('#search', 'HALL299');
  expect([await texts('#found'), await texts('.finding:visible li:visible')]).toEqual([
    ['1 finding ↓'],
    ['event "Standup"  ·  hall299@source.example'],
  ]);
  await page.fill('#search', 'guest projects');
  expect(await texts('.finding:visible code')).toEqual(['share-with-guest']);
  await page.fill('#search', 'room booking');
  expect((await texts('.finding:visible li')).at(-1)).toBe('… and 251 more');
  await page.fill('#search', '');
  expect([(await texts('.finding:visible')).length > 20, await texts('#found:visible'), trouble]).toEqual([
    true,
    [],
    [],
  ]);
});

test('items are found by words without case or accents, by folder and by type, and can be sorted', async () => {
  const { page, names } = await open(samplePage);
  await page.fill('#search', 'RESUME projects');
  expect(await names()).toEqual(['Résumé 📄.txt']);
  await page.fill('#search', 'no such thing');
  await page.click('text=Show everything');
  await page.click('[data-folder="7405"]');
  await page.click('[data-sort=size]');
  expect(await names()).toEqual(['backup.zip', 'Résumé 📄.txt', 'sketch.txt']);
  await page.click('.tile:has-text("Tasks")');
  await page.click('[data-sort=name]');
  expect(await names()).toEqual(['Buy a present', 'Steuererklärung 💶', 'Write the offer']);
});

test('the keyboard is enough', async () => {
  const { page, names, texts } = await open(samplePage);
  await page.focus('[aria-controls="branch-7405"]');
  for (const key of ['Enter', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  expect(await names()).toEqual(['backup.zip']);
  await page.locator('[data-folder=""]').press('Enter');
  await page.keyboard.type('/workshop');
  for (const key of ['ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
  expect([await texts('[aria-selected=true] .name'), await texts('#chosen .name')]).toEqual([
    ['Workshop 2'],
    ['Workshop 2'],
  ]);
});

test.each([
  ['light', 'rgb(245, 246, 248)'],
  ['dark', 'rgb(15, 18, 24)'],
])('the %s scheme has its own colours, and fits a phone', async (colorScheme, background) => {
  const { page } = await open(samplePage, { colorScheme, viewport: { width: 380, height: 800 } });
  expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe(background);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(380);
});

test('markup in a name stays text, everywhere', async () => {
  const markup = `"'></title></script><script>alert(1)</script><img src=x onerror=alert(1)><!--`;
  const hostile = await edited(archive, (edit) => {
    addFolders(edit, [
      [9000, MY_FILES, '<script>'],
      [9001, 9000, markup],
      [9002, 9001, 'below'],
    ]);
    addFiles(edit, [[9001, markup, 'x'.repeat(1000)]]);
    edit.manifest.source.displayName = markup;
    const item = {
      code: 'x',
      outcome: 'left-behind',
      subject: markup,
      message: markup,
      count: 1,
      examples: [markup],
      flag: markup,
    };
    edit.entries.set('report.json', Buffer.from(JSON.stringify({ items: [item] })));
  });
  const { page, trouble, texts, names } = await open(await pageOf(hostile));
  await page.click('[data-folder="9000"]');
  expect(await texts('[aria-current] .cut')).toEqual(['<script>']);
  expect([await names(), await texts('h1'), await texts('.message'), (await texts('#largest th')).slice(0, 1)]).toEqual(
    Array(4).fill([markup]),
  );
  expect([await page.locator('script').count(), await page.locator('img').count(), trouble]).toEqual([1, 0, []]);
});

test('the policy stops a script that is not its own', async () => {
  const path = tempPath('changed.html');
  writeFileSync(
    path,
    readFileSync(samplePage, 'utf8').replace('<main>', '<main><script>document.title = "ran"</script>'),
  );
  const { page, trouble } = await open(path);
  expect([await page.title(), trouble]).toEqual([
    'Anna Example · usercopy archive',
    [expect.stringContaining('Content Security Policy')],
  ]);
});

test('of 100,000 items only the visible ones are drawn, and the last can be reached and found', async () => {
  const large = await edited(archive, (edit) => {
    const contacts = Array.from({ length: 100_000 }, (_, index) => ({
      intfield01: 10_000 + index,
      fid: 7404,
      field01: `Rower ${index + 1}`,
    }));
    edit.setRows('contacts', 'prg_contacts', [...edit.rows('contacts', 'prg_contacts'), ...contacts]);
  });
  const { page, names, texts } = await open(await pageOf(large));
  await page.click('[data-folder="7404"]');
  expect((await texts('#count'))[0]).toMatch(/^100,000 of 100,0\d\d items$/);
  await page.locator('#list').press('End');
  expect((await names()).at(-1)).toBe('Rower 100000');
  expect((await names()).length).toBeLessThan(15);
  await page.fill('#search', 'rower 99998');
  expect(await names()).toEqual(['Rower 89999', 'Rower 99998']);
});

test('an existing file is replaced only with --force, and the archive never', async () => {
  const path = tempPath('page.html');
  writeFileSync(path, 'mine');
  expect([(await runCli(['inspect', archive, '--html', path])).code, readFileSync(path, 'utf8')]).toEqual([2, 'mine']);
  await cliJson(['inspect', archive, '--html', path, '--force']);
  expect(readFileSync(path, 'utf8')).toBe(readFileSync(samplePage, 'utf8'));
  expect((await runCli(['inspect', archive, '--html', archive, '--force'])).stderr).toContain(
    'would replace the archive itself',
  );
});

test('a damaged archive exits 3 and leaves no page', async () => {
  const damaged = await edited(archive, ({ entries }) => entries.get('data/tasks/task.ndjson').write(' ', 5), {
    stale: true,
  });
  const path = tempPath('page.html');
  expect([(await runCli(['inspect', damaged, '--html', path])).code, readdirSync(dirname(path))]).toEqual([3, []]);
});

test('the style sheet passes the linter', () => {
  const path = tempPath('style.css');
  writeFileSync(path, STYLE);
  const biome = join(import.meta.dirname, '../../node_modules/.bin/biome');
  const flags = ['--error-on-warnings', '--skip=style/noDescendingSpecificity'];
  const { status, stdout, stderr } = spawnSync(biome, ['lint', ...flags, path], {
    cwd: dirname(path),
    encoding: 'utf8',
  });
  expect([status, stdout + stderr]).toEqual([0, expect.stringContaining('Checked 1 file')]);
});
