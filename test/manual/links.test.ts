import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { anchorOf, PAGES, ROOT } from './pages.js';

const prose = (page: string) => PAGES.get(page).replace(/^```.*?^```$/gms, '');
const anchorsOf = (page: string) => [...prose(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => anchorOf(heading));

const links = [...PAGES.keys()].flatMap((page) =>
  [...prose(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    page,
    to: path ? join(dirname(page), path) : page,
    anchor,
  })),
);

test('every link leads to a file, and to a heading that it has', () => {
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(({ to }) => !existsSync(join(ROOT, to)))).toEqual([]);
  expect(links.filter(({ to, anchor }) => anchor && !anchorsOf(to).includes(anchor))).toEqual([]);
});

test('an installed page links only to files that are installed', () => {
  const { files } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const isInstalled = (path: string) => ['README.md', ...files].some((entry) => `${path}/`.startsWith(`${entry}/`));
  expect(links.filter(({ page, to }) => isInstalled(page) && !isInstalled(to))).toEqual([]);
});

test('the README links to every page in docs/', () => {
  const listed = links.filter(({ page }) => page === 'README.md').map(({ to }) => to);
  expect([...PAGES.keys()].filter((page) => page.startsWith('docs/') && !listed.includes(page))).toEqual([]);
});

test('the changelog starts with the version of the package', () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(/^## (.*)$/m.exec(PAGES.get('CHANGELOG.md'))[1]).toBe(version);
});
