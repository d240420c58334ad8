// Runs in the browser. Its compiled form is put into the page as it is, so it can import types only.
import type { PageDocument, PageElement } from './browser.js';
import type { PageCase, PageIndex, PageItem } from './page-data.js';

declare const document: PageDocument;
declare const window: Pick<PageElement, 'addEventListener'>;

/** As in the style sheet. */
const ROW_HEIGHT = 52;
/** Browsers limit the height of an element. A longer list scrolls faster than its scroll bar. */
const TALLEST_LIST = 8_000_000;
const ALL = '';
/** As in the findings' markup. */
const SHOWN_CASES = 50;

const byId = (id: string) => document.getElementById(id);
const all = (selector: string) => [...document.querySelectorAll(selector)];
const [search, typeFilter, list, rows, chosenItem] = [
  byId('search'),
  byId('type'),
  byId('list'),
  byId('rows'),
  byId('chosen'),
];

function readData<T>(name: string): T[] {
  return all(`script[data-name=${name}]`).map((block) => {
    block.remove();
    return JSON.parse(block.textContent);
  });
}

const items = readData<PageItem[]>('items').flat();
const [{ types, folders }] = readData<PageIndex>('index') as [PageIndex];
const paths = new Map(folders.map(([id, , path]) => [id, path]));

/** A search ignores case and accents. */
const fold = (text: string) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
const searchTexts = new Map<PageItem, string>();

function searchText(item: PageItem): string {
  const [, name, folder, remarks, date, , , id] = item;
  const text = searchTexts.get(item) ?? fold(`${name} ${paths.get(folder) ?? ''} ${remarks} ${date} ${id}`);
  searchTexts.set(item, text);
  return text;
}

/** Each finding of the report, with its own words and all its cases. */
const findings = all('.finding').map((box) => ({
  box,
  words: fold(box.firstElementChild.textContent),
  cases: [] as string[],
}));
for (const [finding, text] of readData<PageCase[]>('cases').flat()) findings[finding]?.cases.push(text);
const foldedCases = new Map<string, string>();

/** What each column sorts by. Padding puts `Draft 9` before `Draft 10`, at a fraction of a collator's cost. */
const SORT_KEYS: Record<string, (item: PageItem) => string | number> = {
  name: ([, name]) => fold(name).replace(/\d+/g, (digits) => digits.padStart(12, '0')),
  type: ([type]) => fold(types[type] ?? ''),
  date: (item) => item[4],
  size: (item) => item[5],
};

let sorted = items;
let shown = items;
let within: Set<number> | undefined;
let chosen = -1;

function element(className: string, ...children: (PageElement | string)[]): PageElement {
  const made = document.createElement('div');
  made.className = className;
  made.append(...children);
  return made;
}

function rowOf([type, name, folder, remarks, date, , size]: PageItem, position: number): PageElement {
  const below = [paths.get(folder), remarks].filter(Boolean).join('  ·  ');
  const title = element(name ? 'name' : 'name unnamed', name || (types[type] ?? ''));
  const cells = [element('type', types[type] ?? ''), element('date', date), element('size', size)];
  const row = element('row', element('what', title, element('below', below)), ...cells);
  row.id = `row-${position}`;
  row.setAttribute('role', 'option');
  row.setAttribute('aria-posinset', position + 1);
  row.setAttribute('aria-setsize', shown.length);
  row.setAttribute('aria-selected', position === chosen);
  return row;
}

/** How many pixels of rows pass for each one that is scrolled. */
function pace(): number {
  const height = shown.length * ROW_HEIGHT;
  return height <= TALLEST_LIST ? 1 : (height - list.clientHeight) / (TALLEST_LIST - list.clientHeight);
}

/** Only the visible rows exist. */
function draw(): void {
  const top = list.scrollTop * pace();
  const first = Math.floor(top / ROW_HEIGHT);
  const visible = shown.slice(first, first + Math.ceil(list.clientHeight / ROW_HEIGHT) + 1);
  rows.style.transform = `translateY(${list.scrollTop - (top % ROW_HEIGHT)}px)`;
  rows.replaceChildren(...visible.map((item, index) => rowOf(item, first + index)));
}

/** Shows an item in full below the list, where a row cuts it short. */
function choose(position: number): void {
  const item = shown[position];
  chosen = item ? position : -1;
  chosenItem.hidden = !item;
  list.removeAttribute('aria-activedescendant');
  if (item) {
    const [type, name, folder, remarks, date, , size, id] = item;
    const facts = [`${types[type]} ${id}`.trim(), paths.get(folder), date, size].filter(Boolean).join('  ·  ');
    chosenItem.replaceChildren(element('name', name), element('below', facts), element('below', remarks));
    list.setAttribute('aria-activedescendant', `row-${position}`);
    const lowest = ((position + 1) * ROW_HEIGHT - list.clientHeight) / pace();
    list.scrollTop = Math.min(Math.max(list.scrollTop, Math.ceil(lowest)), (position * ROW_HEIGHT) / pace());
  }
  draw();
}

const searchWords = () => fold(search.value).split(/\s+/).filter(Boolean);

function listItem(text: string): PageElement {
  const made = document.createElement('li');
  made.append(text);
  return made;
}

/** Shows the findings whose words or cases match, with those cases, and links to the first from the search box. */
function filterFindings(): void {
  const wanted = searchWords();
  for (const [index, { box, words, cases }] of findings.entries()) {
    const lacking = wanted.filter((word) => !words.includes(word));
    const matches = (text: string) => {
      const folded = foldedCases.get(text) ?? fold(text);
      foldedCases.set(text, folded);
      return lacking.every((word) => folded.includes(word));
    };
    const found = lacking.length === 0 ? cases : cases.filter(matches);
    const more = found.length > SHOWN_CASES ? [`… and ${(found.length - SHOWN_CASES).toLocaleString('en')} more`] : [];
    byId(`cases-${index}`).replaceChildren(...[...found.slice(0, SHOWN_CASES), ...more].map(listItem));
    box.hidden = lacking.length > 0 && found.length === 0;
    box.open = wanted.length > 0;
  }
  const shownFindings = findings.filter(({ box }) => !box.hidden);
  const link = byId('found');
  link.hidden = wanted.length === 0 || shownFindings.length === 0;
  link.textContent = `${shownFindings.length} ${shownFindings.length === 1 ? 'finding' : 'findings'} ↓`;
  link.setAttribute('href', `#${shownFindings[0]?.box.id}`);
}

function filter(): void {
  const words = searchWords();
  const type = typeFilter.value === ALL ? undefined : Number(typeFilter.value);
  shown = sorted.filter(
    (item) =>
      (type === undefined || item[0] === type) &&
      (!within || within.has(item[2])) &&
      words.every((word) => searchText(item).includes(word)),
  );
  const total = `${items.length.toLocaleString('en')} ${items.length === 1 ? 'item' : 'items'}`;
  byId('count').textContent =
    shown.length === items.length ? total : `${shown.length.toLocaleString('en')} of ${total}`;
  byId('nothing').hidden = shown.length > 0;
  byId('extent').style.height = `${Math.min(shown.length * ROW_HEIGHT, TALLEST_LIST)}px`;
  list.scrollTop = 0;
  choose(-1);
}

function sortBy(button: PageElement): void {
  const column = button.dataset.sort ?? '';
  const before = button.dataset.order;
  const descending = before ? before === 'ascending' : column === 'date' || column === 'size';
  const order = descending ? 'descending' : 'ascending';
  for (const other of all('[data-sort]')) for (const name of ['data-order', 'aria-label']) other.removeAttribute(name);
  button.setAttribute('data-order', order);
  button.setAttribute('aria-label', `${button.textContent}, sorted ${order}`);
  const keyed = items.map((item) => ({ item, key: SORT_KEYS[column]?.(item) ?? 0 }));
  const sign = descending ? -1 : 1;
  sorted = keyed.sort((a, b) => (a.key < b.key ? -sign : a.key > b.key ? sign : 0)).map(({ item }) => item);
  filter();
}

/** A folder stands for its subfolders too. Each comes after its parent. */
function showFolder(id: string): void {
  for (const button of all('#tree [aria-current]')) button.removeAttribute('aria-current');
  for (const button of all(`#tree [data-folder="${id}"]`)) button.setAttribute('aria-current', true);
  within = id === ALL ? undefined : new Set([Number(id)]);
  for (const [folder, parent] of folders) if (within?.has(parent)) within.add(folder);
  filter();
}

function reset(folder: string, type: string): void {
  search.value = '';
  typeFilter.value = type;
  showFolder(folder);
  filterFindings();
}

document.addEventListener('click', ({ target }) => {
  const row = target.closest('[role=option]');
  if (row) choose(Number(row.getAttribute('aria-posinset')) - 1);
  const button = target.closest('button');
  if (!button) return;
  const { sort, folder, jump } = button.dataset;
  const branch = button.getAttribute('aria-controls');
  if (sort) sortBy(button);
  if (folder !== undefined) showFolder(folder);
  if (branch) {
    button.setAttribute('aria-expanded', byId(branch).hidden);
    byId(branch).hidden = !byId(branch).hidden;
  }
  if (jump !== undefined) {
    reset(jump, button.dataset.type ?? ALL);
    byId('items').scrollIntoView({ block: 'nearest' });
    list.focus();
  }
});

document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target.tagName === 'INPUT') return;
  event.preventDefault();
  search.focus();
});

search.addEventListener('keydown', (event) => {
  if (event.key !== 'ArrowDown' && event.key !== 'Enter') return;
  event.preventDefault();
  list.focus();
  choose(0);
});

list.addEventListener('keydown', (event) => {
  const page = Math.floor(list.clientHeight / ROW_HEIGHT);
  const steps: Record<string, number> = {
    ArrowDown: 1,
    ArrowUp: -1,
    PageDown: page,
    PageUp: -page,
    Home: -Infinity,
    End: Infinity,
  };
  const step = steps[event.key];
  if (event.key === 'Escape') choose(-1);
  if (step === undefined) return;
  event.preventDefault();
  choose(Math.max(0, Math.min(chosen + step, shown.length - 1)));
});

search.addEventListener('input', filter);
search.addEventListener('input', filterFindings);
typeFilter.addEventListener('change', filter);
list.addEventListener('scroll', draw);
window.addEventListener('resize', draw);
filter();
