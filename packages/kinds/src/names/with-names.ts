import type { Case, CaseObject, Party } from '#archive';
import { IdSet, isId, parseId, type Scope } from '#model';
import { ALL_USERS_GROUP } from '../folders/constants.js';
import { folderPaths } from './folder-paths.js';
import { FILES, type Known, LOOK_UPS, type LookUp } from './look-ups.js';

type Named = Pick<CaseObject, 'noun' | 'id'>;

/** The key of a version starts with the ID of its file. */
function idOf({ id }: Named): number | undefined {
  const number = typeof id === 'string' ? parseId(id.split('/')[0]) : id;
  return isId(number) ? number : undefined;
}

async function lookUpAll(scope: Scope, things: readonly Named[]): Promise<(thing: Named) => Known> {
  const wanted = new Map<LookUp, IdSet>();
  for (const thing of things) {
    const [lookUp, id] = [LOOK_UPS.get(thing.noun), idOf(thing)];
    if (!lookUp || id === undefined) continue;
    if (!wanted.has(lookUp)) wanted.set(lookUp, new IdSet());
    wanted.get(lookUp)?.add(id);
  }
  const found = new Map<LookUp | undefined, Map<number | undefined, Known>>();
  for (const [lookUp, ids] of wanted) found.set(lookUp, await lookUp(scope, ids));
  return (thing) => found.get(LOOK_UPS.get(thing.noun))?.get(idOf(thing)) ?? {};
}

/**
 * Adds titles, paths, dates and addresses to cases that have IDs, so that they are of use after the source is gone.
 * It takes a few queries for a whole batch. What a case says already stays.
 */
export async function withNames<Found extends Case>(
  scope: Scope,
  cases: readonly Found[],
  isConfidential: (found: Found) => boolean,
): Promise<Found[]> {
  const objects = cases.flatMap((found) => (found.object && !isConfidential(found) ? found.object : []));
  const known = await lookUpAll(scope, [...objects, ...cases.flatMap(({ party }) => party ?? [])]);
  const folderOf = (object: CaseObject) =>
    object.noun === 'folder' ? idOf(object) : (parseId(known(object).inFolder) ?? object.folder);
  const pathOf = await folderPaths(scope, new IdSet(cases.flatMap(({ object }) => (object && folderOf(object)) ?? [])));

  const nameObject = (object: CaseObject, confidential: boolean): CaseObject => {
    const { name, date } = confidential ? ({} as Known) : known(object);
    const folder = pathOf(folderOf(object) ?? -1);
    const isFile = LOOK_UPS.get(object.noun) === FILES;
    // The folder is all that tells where a confidential item is.
    const path =
      object.noun === 'folder' || confidential ? folder : isFile && folder && name ? [...folder, name] : undefined;
    return { ...object, name: object.name ?? name, date: object.date ?? date, path };
  };
  const nameParty = (party: Party): Party => {
    if (party.noun === 'group' && party.id === ALL_USERS_GROUP) return { ...party, name: 'All users' };
    const { name, address } = known(party);
    return { ...party, name: party.name ?? name, address: party.address || address };
  };
  return cases.map((found) => ({
    ...found,
    object: found.object && nameObject(found.object, isConfidential(found)),
    party: found.party && nameParty(found.party),
  }));
}
