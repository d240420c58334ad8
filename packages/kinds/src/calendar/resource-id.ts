/** OX's URN for a user, group or resource of a context. It only looks like a UUID. */
export interface ResourceId {
  readonly entity: number;
  readonly isUser: boolean;
}

const [USER, GROUP, RESOURCE] = [1, 2, 3];
const PATTERN = /^(?:urn:uuid:|uuid:)?([0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12})$/;

/** OX ignores the context in a resource ID when it reads one, and so does this. */
export function parseResourceId(text: string): ResourceId | undefined {
  const digits = PATTERN.exec(text)?.[1]?.replaceAll('-', '');
  if (!digits) return undefined;
  const number = (from: number, to: number) => Number.parseInt(digits.slice(from, to), 16);
  const oldLayout = number(16, 24) === 0;
  const type = oldLayout ? number(12, 16) : number(24, 32) - 0x1e000000;
  if (type < 1 || type > 3) return undefined;
  return { entity: oldLayout ? number(24, 32) : number(8, 16), isUser: type === USER };
}

const hex = (number: number, digits: number) => number.toString(16).padStart(digits, '0');

/** How the IDs of a context begin. */
export const urnPrefix = (contextId: number): string => `urn:uuid:${hex(contextId, 8)}-`;

const urnOf = (type: number) => (contextId: number, entity: number) =>
  `${urnPrefix(contextId)}${hex(entity >>> 16, 4)}-${hex(entity & 0xffff, 4)}-00fc-c0e11e00000${type}`;

export const groupResourceId = urnOf(GROUP);
export const roomResourceId = urnOf(RESOURCE);

/** Every event of a user asks for the same one. */
let last = { contextId: -1, userId: -1, urn: '' };

export function userResourceId(contextId: number, userId: number): string {
  if (last.contextId !== contextId || last.userId !== userId) {
    last = { contextId, userId, urn: urnOf(USER)(contextId, userId) };
  }
  return last.urn;
}
