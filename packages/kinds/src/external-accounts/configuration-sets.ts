import type { IdSet, Loader, Role } from '#model';
import { addedByKey, context, type Declaration, freshUuid, type Table, table, word } from '#model';

interface ConfigurationSets extends Pick<Declaration<'genconf_attributes_strings'>, 'rules' | 'adapt' | 'owner'> {
  /** The sets that the kind's rows name. The tables have no user column. */
  readonly sets: Loader<IdSet>;
  readonly id: Role;
  /** The role of a string's value. */
  readonly text: Role;
}

/** OX's generic configuration ("genconf"): sets of named strings and flags, which several kinds use. */
export function configurationTables({ sets, id, text, ...behaviour }: ConfigurationSets): Table[] {
  const columns = { cid: context(), id, uuid: freshUuid(), name: word(/account|password|login|url|verify/) };
  const common = {
    ...behaviour,
    about: { noun: 'configuration value', name: 'name' },
    rows: async (scope: Parameters<typeof sets>[0]) => ({ id: await scope.once(sets) }),
    merge: addedByKey,
    key: ['id', 'uuid'],
  } as const;
  return [
    table('genconf_attributes_strings', { ...common, columns: { ...columns, value: text } }),
    table('genconf_attributes_bools', { ...common, columns, plain: ['value'] }),
  ];
}
