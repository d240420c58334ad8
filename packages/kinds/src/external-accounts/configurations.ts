import type { Member, Row } from '#archive';
import type { Fact, Facts, IdSpace, Loader, Rules, Scope } from '#model';
import { choice, IdSet, OUTSIDE, parseId, personalText, type Role, ref, storedPassword } from '#model';
import { ids } from '../ids.js';
import { configurationTables } from './configuration-sets.js';
import { WITHOUT_OWNER } from './findings.js';

const GRANT = 'account';
const PASSWORD = 'password';

interface Owner {
  readonly space: IdSpace;
  /** The member whose secret its password is under. */
  readonly user: number;
  /** For messages. */
  readonly label: string;
}

const owners: Fact<Map<unknown, Owner>> = () => new Map();

/** The rules of a table whose rows each own the configuration set that `column` names. */
export function ownsConfiguration(column: string, space: IdSpace, label: (row: Row) => string) {
  return (facts: Facts, { userId }: Member): Rules => ({
    row(row) {
      const known = facts.get(owners);
      const other = known.get(row[column]);
      if (other && other.space !== space) return `its configuration is also that of ${other.label}`;
      known.set(row[column], { space, user: userId, label: label(row) });
    },
  });
}

async function allConfigurations(scope: Scope): Promise<IdSet> {
  const { user } = scope;
  return new IdSet([
    ...(await scope.column('subscriptions', { user_id: user }, 'configuration_id')).values,
    ...(await scope.column('messagingAccount', { user }, 'confId')).values,
    ...(await scope.column('filestorageAccount', { user }, 'confId')).values,
  ]);
}

/** The user's configuration sets, apart from and with an OAuth grant that the user no longer has. */
export const configurations: Loader<{ usable: IdSet; withoutGrant: IdSet }> = async (scope) => {
  const all = await allConfigurations(scope);
  const grants = await scope.column('oauthAccounts', { user: scope.user }, 'id');
  const withoutGrant = new IdSet();
  await scope.each('genconf_attributes_strings', { id: all, name: GRANT }, ['id', 'value'], ({ id, value }) => {
    const grant = parseId(value);
    if (grant !== undefined && !grants.has(grant)) withoutGrant.add(id);
  });
  return { usable: new IdSet(all.values.filter((id) => !withoutGrant.has(id))), withoutGrant };
};

/** A set is numbered with its owner, and goes where its owner goes. */
const ownersSet: Role = {
  name: 'configuration ID',
  privacy: 'keep',
  required: true,
  dangling: 'drop-row',
  finding: WITHOUT_OWNER,
  map(value, references) {
    const owner = references.facts.get(owners).get(value);
    return (owner && references.id(owner.space, Number(value))) ?? OUTSIDE;
  },
};

const ownersPassword = storedPassword(
  (row, facts) => facts.get(owners).get(row.id)?.label ?? `configuration ${row.id}`,
);

export const accountConfigurations = configurationTables({
  sets: async (scope) => (await scope.once(configurations)).usable,
  id: ownersSet,
  owner: (row, facts) => facts.get(owners).get(row.id)?.user,
  text: choice(
    ({ name, value }) => (name === GRANT && parseId(value) === undefined ? undefined : name),
    [
      [GRANT, ref(ids.oauthAccount, { decimal: true })],
      [PASSWORD, ownersPassword],
    ],
    // An address can be a share link, which is a credential.
    { ...personalText(), secret: true },
  ),
});
