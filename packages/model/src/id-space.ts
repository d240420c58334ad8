import type { Sequence } from '#ox';
import type { Facts } from './facts.js';

/** IDs that come from one counter. Two spaces with the same name are the same space. */
export interface IdSpace {
  /** Also the word for its objects in messages. */
  readonly name: string;
  /** `owner` is the new ID of the object that a space with `within` belongs to. */
  sequence(owner: number): Sequence;
  /** An ID that means the same everywhere, and stays. */
  readonly constant?: number;
  /** IDs that must become the lowest. The others keep their order. */
  first?(facts: Facts): readonly number[];
  /** Set where each object of another space has a counter of its own. */
  readonly within?: { readonly family: string; readonly space: IdSpace; readonly id: number };
}

export function idSpace(name: string, sequence: Sequence, more: Pick<IdSpace, 'constant' | 'first'> = {}): IdSpace {
  return { name, sequence: () => sequence, ...more };
}

/** The part of `family` that belongs to one object of `space`. */
export function spaceWithin(family: IdSpace, space: IdSpace, id: number): IdSpace {
  return { ...family, name: `${family.name} of ${space.name} ${id}`, within: { family: family.name, space, id } };
}

export function familyOf(space: IdSpace): string {
  return space.within?.family ?? space.name;
}
