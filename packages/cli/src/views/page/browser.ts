// What the page's script uses of the browser. TypeScript's own "dom" library would apply to the whole project.

export interface PageEvent {
  readonly key: string;
  readonly target: PageElement;
  preventDefault(): void;
}

export interface PageElement {
  id: string;
  value: string;
  hidden: boolean;
  open: boolean;
  className: string;
  textContent: string;
  scrollTop: number;
  readonly clientHeight: number;
  readonly tagName: string;
  readonly parentElement: PageElement;
  readonly firstElementChild: PageElement;
  readonly dataset: Readonly<Record<string, string | undefined>>;
  readonly style: { height: string; transform: string };
  addEventListener(type: string, listener: (event: PageEvent) => void): void;
  append(...children: (PageElement | string)[]): void;
  closest(selector: string): PageElement | null;
  focus(): void;
  getAttribute(name: string): string | null;
  remove(): void;
  removeAttribute(name: string): void;
  replaceChildren(...children: (PageElement | string)[]): void;
  scrollIntoView(options: { block: 'nearest' }): void;
  setAttribute(name: string, value: string | number | boolean): void;
}

export interface PageDocument extends Pick<PageElement, 'addEventListener'> {
  createElement(tag: string): PageElement;
  getElementById(id: string): PageElement;
  querySelectorAll(selector: string): Iterable<PageElement>;
}
