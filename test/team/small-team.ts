import { Site } from '../safety/site.js';
import { addDriveFile, emptyInstallation, type InstallationChoices } from '../support/index.js';

export const MEMBERS = ['connie', 'percy', 'petra'];

/**
 * An installation whose context 1 has Connie (3), who uses the context's store, Percy (4) and Petra (5), who have their
 * own, and Olga (6), who stays. Each has one file that holds their login. The group "sales" has Connie and Petra.
 */
export async function smallTeam(choices?: InstallationChoices) {
  const installation = await emptyInstallation(choices);
  const context = await installation.addContext({ id: 1, name: 'old.example' });
  for (const login of [...MEMBERS, 'olga']) {
    const user = await context.addUser({ login, filestore: login.startsWith('pe') ? 'personal' : undefined });
    await addDriveFile(context, user, { name: `${login}.txt`, versions: [login] });
  }
  const sales = await context.nextId('principal');
  await context.insert('groups', { id: sales, identifier: 'sales', displayName: 'Sales' });
  await context.insert(
    'groups_member',
    [3, 5].map((member) => ({ id: sales, member })),
  );
  const source = new Site(installation, 1);
  let lastContext = 1;
  return {
    installation,
    source,
    exportTeam: (options = {}) => source.export('', { user: MEMBERS, ...options }),
    /** A new, empty context. Its first new user gets the ID 3. */
    async newTarget(options: { quota?: number } = {}) {
      const { id } = await installation.addContext({ id: ++lastContext, ...options });
      return new Site(installation, id);
    },
  };
}

export type SmallTeam = Awaited<ReturnType<typeof smallTeam>>;
