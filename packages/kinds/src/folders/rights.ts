import type { UserTables } from '#ox';

export const FOLDER_RIGHTS = ['fp', 'orp', 'owp', 'odp', 'admin_flag'] as const;

type FolderGrant = Pick<UserTables['oxfolder_permissions'], (typeof FOLDER_RIGHTS)[number]>;

/** OX's levels, from the highest down. Any higher number, such as 128 for "maximum", allows what the first does. */
const ON_FOLDER = [
  [8, 'create objects and subfolders'],
  [4, 'create objects'],
  [2, 'view the folder'],
  [0, 'folder hidden'],
] as const;
const ON_OBJECTS = [
  [4, 'all'],
  [2, 'own'],
  [0, 'none'],
] as const;
const ON_FILE = [
  [4, ['author', 'read', 'write', 'delete']],
  [2, ['reviewer', 'read', 'write']],
  [1, ['viewer', 'read']],
  [0, ['no access']],
] as const;
const VERBS = ['read', 'write', 'delete'] as const;
const ADMINISTRATOR = 'administrator';

function level<Words>(levels: readonly (readonly [number, Words])[], value: number): Words {
  return (levels.find(([lowest]) => value >= lowest) ?? levels.at(-1))?.[1] as Words;
}

/** A permission on a folder, as the detailed choices of OX's dialog for sharing. */
export function folderRights({ fp, orp, owp, odp, admin_flag }: FolderGrant): string[] {
  const onObjects = [orp, owp, odp].map((value, index) => `${VERBS[index]} ${level(ON_OBJECTS, value)}`);
  return [...(admin_flag ? [ADMINISTRATOR] : []), level(ON_FOLDER, fp), ...onObjects];
}

/** A permission on one file: the role in OX's dialog, and what it allows. */
export function fileRights(bits: number): string[] {
  return [...level<readonly string[]>(ON_FILE, bits)];
}

const levelIn = <Words>(levels: readonly (readonly [number, Words])[], isMeant: (words: Words) => boolean) =>
  levels.find(([, words]) => isMeant(words))?.[0] ?? 0;

/** The reverse of `folderRights`. */
export function levelsOf(rights: readonly string[]): FolderGrant {
  const [orp = 0, owp = 0, odp = 0] = VERBS.map((verb) =>
    levelIn<string>(ON_OBJECTS, (which) => rights.includes(`${verb} ${which}`)),
  );
  return {
    fp: levelIn<string>(ON_FOLDER, (words) => rights.includes(words)),
    orp,
    owp,
    odp,
    admin_flag: Number(rights.includes(ADMINISTRATOR)),
  };
}

/** The reverse of `fileRights`. */
export function bitsOf(rights: readonly string[]): number {
  return levelIn<readonly string[]>(ON_FILE, ([role = '']) => rights.includes(role));
}

/** Every word that the two can give. */
export const SHARE_RIGHTS: readonly string[] = [
  ADMINISTRATOR,
  ...ON_FOLDER.map(([, words]) => words),
  ...VERBS.flatMap((verb) => ON_OBJECTS.map(([, which]) => `${verb} ${which}`)),
  ...ON_FILE.flatMap(([, words]) => words),
];
