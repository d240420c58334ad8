import { type Kysely, sql } from 'kysely';
import { type CascadeFiles, splitByComma } from './config/cascade-files.js';
import type { Configuration } from './config/index.js';
import type { Configdb, ContextRecord } from './configdb.js';
import { isDatabaseError } from './database-error.js';
import type { UserTables } from './tables.generated.js';

const SCOPES_PROPERTY = 'com.openexchange.config.cascade.scopes';
const DEFAULT_SCOPES = 'user, context, reseller, contextSets, server';
const TAGS_PROPERTY = 'com.openexchange.config.cascade.types';
const TAGS_ATTRIBUTE = 'taxonomy/types';

/** An attribute of a user or a context sets a property if its name is the property's with this prefix. */
export const PROPERTY_ATTRIBUTE_PREFIX = 'config/';

/** The bits of `user_configuration.permissions`, from the lowest. Each gives the tag `uc<name>`; a dash gives none. */
const PERMISSION_TAGS = `WebMail Calendar Contacts Tasks Infostore - - - WebDAVXML WebDAV ICal VCard - - SyncML
  FullPublicFolderAccess FullSharedFolderAccess DelegateTasks EditGroup EditResource EditPassword CollectEMailAddresses
  MultipleMailAccounts Subscription - ActiveSync USM OLOX20 DeniedPortal CalDAV CardDAV`.split(/\s+/);

/** What the cascade reads of a user, who need not exist yet. */
export interface UserConfig {
  permissions: number;
  /** By their names in `user_attribute`. */
  readonly attributes: Map<string, string>;
}

interface Place {
  readonly configuration: Configuration;
  readonly configdb: Configdb;
  readonly record: ContextRecord;
  readonly db: Kysely<UserTables>;
}

interface Level {
  readonly properties: ReadonlyMap<string, string>;
  readonly tags: readonly string[];
}

type Lookup = (key: string) => string | undefined;

async function readUser({ db, record }: Place, id: number): Promise<UserConfig> {
  const access = db.selectFrom('user_configuration').select('permissions').where('cid', '=', record.cid);
  const attributes = await db
    .selectFrom('user_attribute')
    .select(['name', 'value'])
    .where('cid', '=', record.cid)
    .where('id', '=', id)
    .where('name', 'like', `${PROPERTY_ATTRIBUTE_PREFIX}%`)
    .execute();
  return {
    permissions: (await access.where('user', '=', id).executeTakeFirst())?.permissions ?? 0,
    attributes: new Map(attributes.map(({ name, value }) => [name, value])),
  };
}

async function readContext({ db, record }: Place): Promise<Level> {
  const attributes = await db
    .selectFrom('contextAttribute')
    .select(['name', 'value'])
    .where('cid', '=', record.cid)
    .where(({ eb, or }) => or([eb('name', 'like', `${PROPERTY_ATTRIBUTE_PREFIX}%`), eb('name', '=', TAGS_ATTRIBUTE)]))
    .execute();
  const properties = new Map<string, string>();
  const tags = [record.name, String(record.cid)];
  for (const { name, value } of attributes) {
    // Metadata follows a semicolon, as in `true; protected=false`.
    const plain = value.replace(/;.*/s, '').replaceAll('%3B', ';').replaceAll('%25', '%');
    if (name === TAGS_ATTRIBUTE) tags.push(...splitByComma(value));
    else properties.set(name.slice(PROPERTY_ATTRIBUTE_PREFIX.length), plain);
  }
  return { properties, tags };
}

/** The context's reseller wins over the resellers above it. Only OX's reseller package creates these tables. */
async function readResellers({ configdb, record }: Place): Promise<Level> {
  const db = await configdb.db();
  const select = async <Row>(query: ReturnType<typeof sql<Row>>): Promise<Row[]> => {
    try {
      return (await query.execute(db)).rows;
    } catch (error) {
      if (isDatabaseError(error, 'ER_NO_SUCH_TABLE')) return [];
      throw error;
    }
  };
  const properties = new Map<string, string>();
  const tags: string[] = [];
  const seen = new Set<number>();
  let [reseller] = await select(sql<{ id: number }>`SELECT sid AS id FROM context2subadmin WHERE cid = ${record.cid}`);
  while (reseller?.id && !seen.has(reseller.id)) {
    const { id } = reseller;
    seen.add(id);
    const settings = sql<{ name: string; value: string }>`SELECT propertyKey AS name, propertyValue AS value
      FROM subadmin_config_properties WHERE sid = ${id}`;
    for (const { name, value } of await select(settings)) if (!properties.has(name)) properties.set(name, value);
    const taxonomies = sql<{ taxonomy: string }>`SELECT taxonomy FROM subadmin_taxonomies WHERE sid = ${id}`;
    tags.push(...(await select(taxonomies)).map(({ taxonomy }) => taxonomy));
    [reseller] = await select(sql<{ id: number }>`SELECT pid AS id FROM subadmin WHERE sid = ${id}`);
  }
  return { properties, tags };
}

function permissionTags(permissions: number): string[] {
  return PERMISSION_TAGS.flatMap((name, bit) => (name !== '-' && permissions & (1 << bit) ? [`uc${name}`] : []));
}

/** A set that matches can add tags, which can make further sets match. The first set that has a property wins. */
function lookUpInSets({ contextSets }: CascadeFiles, ownTags: readonly string[]): Lookup {
  const tags = new Set(ownTags);
  for (let before = 0; before < tags.size; ) {
    before = tags.size;
    for (const { matches, addedTags } of contextSets) if (matches(tags)) for (const tag of addedTags) tags.add(tag);
  }
  return (key) =>
    contextSets.find(({ matches, properties }) => properties.has(key) && matches(tags))?.properties.get(key);
}

/** OX's config cascade for one context. It reads the context's and the resellers' settings once. */
export class ConfigCascade {
  readonly #place: Place;
  #context: Level | undefined;
  #resellers: Level | undefined;

  constructor(place: Place) {
    this.#place = place;
  }

  /** The value of the first scope that has one: by default the user, the context, its resellers, its sets, the server. */
  async property(key: string, user?: number | UserConfig): Promise<string | undefined> {
    const { configuration } = this.#place;
    const files = await configuration.cascadeFiles();
    const own = typeof user === 'number' ? await readUser(this.#place, user) : user;
    this.#context ??= await readContext(this.#place);
    this.#resellers ??= await readResellers(this.#place);
    const [context, resellers] = [this.#context, this.#resellers];

    const lookups = new Map<string, Lookup>([
      ['user', (name) => own?.attributes.get(PROPERTY_ATTRIBUTE_PREFIX + name)],
      ['context', (name) => context.properties.get(name)],
      ['reseller', (name) => resellers.properties.get(name)],
      ['server', (name) => files.metadata.get(name)?.get('value') ?? configuration.property(name)],
    ]);
    const scopes = splitByComma(configuration.property(SCOPES_PROPERTY) ?? DEFAULT_SCOPES);
    const tags = [
      ...context.tags,
      ...resellers.tags,
      ...permissionTags(own?.permissions ?? 0),
      ...scopes.flatMap((scope) => splitByComma(lookups.get(scope)?.(TAGS_PROPERTY))),
    ];
    lookups.set('contextSets', lookUpInSets(files, tags));

    const final = files.metadata.get(key)?.get('final');
    const counted = scopes.slice(Math.max(0, scopes.indexOf(final ?? '')));
    return counted
      .map((scope) => lookups.get(scope)?.(key))
      .find((value) => value !== undefined)
      ?.trim();
  }
}
