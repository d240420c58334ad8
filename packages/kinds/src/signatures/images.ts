import type { Fact } from '#model';
import {
  addedByKey,
  context,
  embedded,
  OUTSIDE,
  owner,
  type References,
  type Role,
  ref,
  sensitive,
  table,
  word,
} from '#model';
import { words } from '../vocabulary.js';
import { signatureIds } from './ids.js';

/** The keys of the images that the archive's signatures have. */
const imageKeys: Fact<Set<string>> = () => new Set();

const IMAGE_LINK = /(?<=cid:|"imageId"\s?:\s?")[^\s"'<>)\\]+/g;

/** A key is unique in the context and its bytes have no owner, so a copy never keeps the key that an archive gives. */
function mapKey(key: string, references: References): string {
  const fresh = references.uuid(key);
  return fresh === key ? key : Buffer.from(fresh, 'base64').toString('hex');
}

const keyRole: Partial<Role> = { required: true, privacy: word(/[\da-f]{32}|[\da-f-]{36}/).privacy };

export const textWithImages = embedded(
  'text with image keys',
  (text, references) =>
    text.replace(IMAGE_LINK, (key) => (references.facts.get(imageKeys).has(key) ? mapKey(key, references) : key)),
  { privacy: 'pseudonym' },
);

export const ofSignature = { cid: context(), user: owner(), id: ref(signatureIds) };

export const images = table('snippetAttachment', {
  about: { noun: 'signature image', name: 'fileName', item: 'id' },
  rows: ({ user }) => ({ user }),
  key: ['id', 'referenceId'],
  columns: {
    ...ofSignature,
    referenceId: embedded('image key', mapKey, keyRole),
    mimeType: words.mimeType,
    disposition: word(/inline|attachment/),
  },
  personal: ['fileName'],
  rules: (facts) => ({ row: (row) => void facts.get(imageKeys).add(String(row.referenceId)) }),
});

export const imageContents = table('snippetAttachmentBinary', {
  about: { noun: 'content of signature image', name: 'referenceId' },
  async rows(scope) {
    const keys: string[] = [];
    await scope.each('snippetAttachment', { user: scope.user }, ['referenceId'], (row) => keys.push(row.referenceId));
    return { referenceId: keys };
  },
  merge: addedByKey,
  key: ['referenceId'],
  notNull: ['data'],
  columns: {
    cid: context(),
    referenceId: embedded(
      'image key',
      (key, references) => (references.facts.get(imageKeys).has(key) ? mapKey(key, references) : OUTSIDE),
      keyRole,
    ),
    data: sensitive(),
  },
  adapt: (row, { droppedTables }) => (droppedTables.has('snippet') || droppedTables.has(images.name) ? undefined : row),
});
