import type { Installation } from '../support/index.js';

/**
 * What a user can do with the folders and files whose names start with `prefix`, by OX's rules and with SQL of its
 * own: the highest level of any permission of the user, of a group of theirs, or of everybody.
 */
export async function reachOf(installation: Installation, cid: number, user: number, prefix: string) {
  const groups = await installation.values('SELECT id FROM groups_member WHERE cid = ? AND member = ?', [cid, user]);
  const principals = [user, 0, ...groups.flat()];
  const folders = await installation.sql(
    `SELECT fuid, fname, MAX(fp) AS fp, MAX(orp) AS orp, MAX(owp) AS owp, MAX(odp) AS odp
     FROM oxfolder_tree JOIN oxfolder_permissions USING (cid, fuid)
     WHERE cid = ? AND fname LIKE ? AND permission_id IN (?) AND \`system\` = 0 GROUP BY fuid, fname HAVING fp > 0`,
    [cid, `${prefix}folder%`, principals],
  );
  const files = await installation.sql(
    `SELECT title, folder_id, i.created_by,
       (SELECT MAX(bits) FROM object_permission p WHERE p.cid = i.cid AND p.object_id = i.id AND permission_id IN (?)) AS bits
     FROM infostore i JOIN infostore_document d ON d.cid = i.cid AND d.infostore_id = i.id AND d.version_number = 0
     WHERE i.cid = ? AND title LIKE ?`,
    [principals, cid, `${prefix}%`],
  );
  const mayRead = ({ folder_id, created_by }) => {
    const { orp = 0 } = folders.find(({ fuid }) => fuid === folder_id) ?? {};
    return orp >= 4 || (orp >= 2 && created_by === user);
  };
  return {
    folders: Object.fromEntries(folders.map(({ fname, fp, orp, owp, odp }) => [fname, [fp, orp, owp, odp].join('/')])),
    files: Object.fromEntries(
      files
        .filter((file) => mayRead(file) || file.bits)
        .map((file) => [file.title, { read: mayRead(file), bits: file.bits }]),
    ),
  };
}
