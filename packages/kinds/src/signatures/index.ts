import { sql } from 'kysely';
import type { Fact, Kind } from '#model';
import {
  choice,
  context,
  embedded,
  newId,
  OUTSIDE,
  owner,
  parseId,
  personalText,
  type Role,
  ref,
  storedFile,
  table,
  word,
} from '#model';
import { configurationTables } from '../external-accounts/configuration-sets.js';
import { configurationSpace } from '../external-accounts/ids.js';
import { mapDecimal } from '../folder-id.js';
import { ids } from '../ids.js';
import * as findings from './findings.js';
import { UNREADABLE, UNSHARED } from './findings.js';
import { signatureIds } from './ids.js';
import { imageContents, images, ofSignature, textWithImages } from './images.js';
import { mapIdHeaders } from './mime-headers.js';

const STORED_IN = { database: 0, filestore: 1 } as const;
const NO_PROPERTIES = '-1';

const propertyIds = configurationSpace('signature properties');
/** The property sets that the archive's signatures name. */
const propertySets: Fact<Set<number | undefined>> = () => new Set();

/** A set of properties may have no rows. */
const reservesProperties = { declares: propertyIds, reserves: true } as const;

const propertySet = embedded(
  'reserved signature properties ID',
  (id, references) => (id === NO_PROPERTIES ? id : (mapDecimal(propertyIds, id, references) ?? OUTSIDE)),
  { ...reservesProperties, privacy: 'keep', required: true },
);

const mimeFile = storedFile(
  { store: 'context', size: 'size', withoutFile: () => undefined, rewrite: mapIdHeaders },
  { required: true },
);

const storage = choice(
  (row) => row.refType,
  [
    [STORED_IN.database, propertySet],
    [STORED_IN.filestore, mimeFile],
  ],
);

/** Above 0, every user of the context would see the signature. */
const notShared: Role = {
  name: 'always 0 or NULL',
  privacy: 'keep',
  finding: UNSHARED,
  derive: (row) => (row.shared === undefined ? undefined : 0),
};

const snippets = table('snippet', {
  about: { noun: 'signature', name: 'displayName', item: 'id' },
  rows: ({ user }) => ({ user }),
  key: ['id'],
  columns: {
    cid: context(),
    user: owner(),
    id: newId(signatureIds, { decimal: true }),
    accountId: ref(ids.mailAccount, { dangling: 'null' }),
    module: word(/io\.ox\/mail/),
    type: word(/signature|template/),
    shared: notShared,
    refId: { ...storage, ...reservesProperties },
  },
  personal: ['displayName'],
  plain: ['refType', 'lastModified', 'size'],
  settle: ({ report }) => ({
    row(row) {
      const hasProperties = row.refId === NO_PROPERTIES || parseId(row.refId) !== undefined;
      const isStored = row.refType === STORED_IN.filestore || (row.refType === STORED_IN.database && hasProperties);
      if (isStored && parseId(row.id) !== undefined) return row;
      report.add(UNREADABLE, 'snippet', {
        object: { noun: 'signature', id: row.id, name: row.displayName?.toString() },
      });
    },
  }),
  rules: (facts) => ({
    row: (row) => void (row.refType === STORED_IN.database && facts.get(propertySets).add(parseId(row.refId))),
  }),
});

const texts = table('snippetContent', {
  about: { noun: 'signature text', item: 'id' },
  rows: ({ user }) => ({ user }),
  key: ['id'],
  columns: { ...ofSignature, content: textWithImages },
});

const options = table('snippetMisc', {
  about: { noun: 'signature options', item: 'id' },
  rows: ({ user }) => ({ user }),
  key: ['id'],
  columns: { ...ofSignature, json: textWithImages },
});

const properties = configurationTables({
  sets: (scope) =>
    scope.column(
      'snippet',
      { user: scope.user, refType: STORED_IN.database, where: sql`id REGEXP '^(0|[1-9][0-9]*)$'` },
      'refId',
    ),
  id: newId(propertyIds),
  text: personalText(),
  rules: (facts) => ({
    row: (row) => (facts.get(propertySets).has(Number(row.id)) ? undefined : 'it belongs to no signature'),
  }),
  adapt: (row, { droppedTables }) => (droppedTables.has(snippets.name) ? undefined : row),
});

export const signatures: Kind = {
  name: 'signatures',
  version: 1,
  carried: 'on-request',
  findings,
  tables: [snippets, images, imageContents, texts, options, ...properties],
};
