import type { Mask, PrivacyCodec } from '#model';
import { type JsonObject, maskedFolderId, maskedJsonBlob, readJsonBlob, writeJsonBlob } from '#model';
import { FILE_SERVICES, MESSAGING_SERVICES } from '../external-accounts/ids.js';
import type { IdVisitor, Shape } from './shapes.js';

const WIDGET = 'sticky(?:file|contact|mail)';
const TECHNICAL_KEY = new RegExp(`^(?:mail|contacts|calendar|chronos|tasks|infostore|small|large|${WIDGET}_\\d{1,3})$`);
const DRIVE_FILE = /^\d{1,10}\/\d{1,10}$/;
const IN_ACCOUNT = new RegExp(`^((?:${FILE_SERVICES.source}|${MESSAGING_SERVICES.source})://\\d{1,10}/)(.*)$`, 's');

/** They hold no ID, but decide which other keys do, or make an archive invalid. */
const DECISIVE_KEYS = {
  type: { keepIf: new RegExp(`^${WIDGET}$`) },
  savepoints: 'remove',
  vgrid: 'remove',
  previous: 'remove',
} as const;

function maskId(id: string, mask: Mask): string {
  if (DRIVE_FILE.test(id)) return id;
  const [, account, path = ''] = IN_ACCOUNT.exec(id) ?? [];
  return account ? account + mask.pseudonym(path) : (mask.apply(maskedFolderId, id) ?? '');
}

/** Keeps the structure, and the IDs with the keys that lead to them. Every other key and value is masked. */
export function maskedSettings(shape: Shape | undefined, data: string, mask: Mask): string | undefined {
  const [ids, keys] = [new Set<string>(), new Set<string>()];
  const keep = (kept: Set<string>, text: string) => {
    kept.add(text);
    return text;
  };
  const visitor: IdVisitor = {
    id: (_sort, id) => keep(ids, maskId(id, mask)),
    key: (key, isKnown) => keep(keys, isKnown || TECHNICAL_KEY.test(key) ? key : mask.pseudonym(key)),
  };
  const settings = readJsonBlob(data);
  const withMaskedIds = shape && settings ? writeJsonBlob(shape(settings, visitor, '') as JsonObject) : data;
  const idsOnly: PrivacyCodec = (text) => (ids.has(text) ? text : undefined);
  const allowed = Object.fromEntries([...keys, ...ids].map((key) => [key, idsOnly]));
  return mask.apply(maskedJsonBlob({ ...allowed, ...DECISIVE_KEYS }), withMaskedIds);
}
