import { isLosslessNumber, LosslessNumber } from 'lossless-json';
import { isJsonObject } from '#model';

/** The sorts of ID that settings hold. */
export type IdSort = 'folder' | 'file' | 'contact' | 'signature' | 'mail';

/** What a step does with the IDs in a setting. */
export interface IdVisitor {
  /** The ID to write instead, or undefined to remove the entry that holds it. */
  id(sort: IdSort, id: string, path: string): string | undefined;
  /** The key to write instead of one that leads to IDs. Unless `isKnown`, it can be any text. */
  key?(key: string, isKnown: boolean): string;
}

/**
 * Says where the IDs are in a JSON value, and returns the value with them replaced, or undefined if it has to go.
 * A value of another form than the expected one stays as it is.
 */
export type Shape = (value: unknown, visitor: IdVisitor, path: string) => unknown;

const below = (path: string, key: string) => (path ? `${path}/${key}` : key);

function mapEntries(value: unknown, map: (key: string, item: unknown) => [string | undefined, unknown]): unknown {
  if (!isJsonObject(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => map(key, item));
  return Object.fromEntries(entries.filter(([key, item]) => key !== undefined && item !== undefined));
}

/** An ID in a string or a number. */
export const id =
  (sort: IdSort): Shape =>
  (value, visitor, path) => {
    if (typeof value === 'string') return visitor.id(sort, value, path);
    if (!isLosslessNumber(value)) return value;
    const mapped = visitor.id(sort, value.value, path);
    return mapped && new LosslessNumber(mapped);
  };

export const listOf =
  (shape: Shape): Shape =>
  (value, visitor, path) =>
    Array.isArray(value) ? value.map((item) => shape(item, visitor, path)).filter((item) => item !== undefined) : value;

/** An object whose keys are IDs. */
export const keyedBy =
  (sort: IdSort): Shape =>
  (value, visitor, path) =>
    mapEntries(value, (key, item) => [visitor.id(sort, key, path), item]);

/** An object with any keys, whose values all have one shape. */
export const valuesOf =
  (shape: Shape): Shape =>
  (value, visitor, path) =>
    mapEntries(value, (key, item) => [visitor.key?.(key, false) ?? key, shape(item, visitor, below(path, key))]);

/** An object of which some keys are known. */
export const withKeys =
  (shapes: Readonly<Record<string, Shape>>): Shape =>
  (value, visitor, path) =>
    mapEntries(value, (key, item) =>
      Object.hasOwn(shapes, key)
        ? [visitor.key?.(key, true) ?? key, shapes[key]?.(item, visitor, below(path, key))]
        : [key, item],
    );

/** Like `withKeys`, but the object goes as a whole if one of its keys has to. */
export const wholeWithKeys =
  (shapes: Readonly<Record<string, Shape>>): Shape =>
  (value, visitor, path) => {
    const mapped = withKeys(shapes)(value, visitor, path);
    const lostKey = isJsonObject(value) && Object.keys(value).length > Object.keys(mapped as object).length;
    return lostKey ? undefined : mapped;
  };

/** For a setting whose form has changed between versions of the UI. */
export const objectOr =
  (ofObject: Shape, otherwise: Shape): Shape =>
  (value, visitor, path) =>
    (isJsonObject(value) ? ofObject : otherwise)(value, visitor, path);

/** An object whose shape depends on its `type`. */
export const byType =
  (shapes: Readonly<Record<string, Shape>>): Shape =>
  (value, visitor, path) => {
    const type = isJsonObject(value) && value.type;
    return typeof type === 'string' && Object.hasOwn(shapes, type) ? shapes[type]?.(value, visitor, path) : value;
  };
