import { FailureError } from '#errors';
import { decodeText } from './decode-text.js';

const HASH_SHAPES = {
  bcrypt: /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z0-9]{53}$/,
  crypt: /^[!-~]{2}[./A-Za-z0-9]{11}$/,
  sha: /^[+/A-Za-z0-9]{27}=$/,
  'sha-256': /^[+/A-Za-z0-9]{43}=$/,
  'sha-512': /^[+/A-Za-z0-9]{86}==$/,
};

export type Mechanism = keyof typeof HASH_SHAPES;

export interface MasterEntry {
  readonly login: string;
  readonly mechanism: Mechanism;
  readonly hash: string;
  readonly salt: Buffer;
}

/**
 * The first line of the form `login:mechanism:hash[:salt]`; as in OX, later ones do not count.
 * No error quotes the file, since any field of a broken line may be a secret.
 */
export function parseMpasswd(bytes: Buffer, path: string): MasterEntry {
  const broken = (cause: string) => {
    return new FailureError('invalid-mpasswd', `${path} ${cause}. Write it again with OX's generatempasswd.`);
  };
  const lines = (decodeText(bytes) ?? bytes.toString('latin1')).split(/\r\n?|\n/).map((line) => line.trim());
  const index = lines.findIndex((line) => !line.startsWith('#') && line.includes(':'));
  const fields = lines[index]?.split(':').map((field) => field.trim());
  if (!fields) throw broken('names no master administrator');

  const [login, name, hash, salt = ''] = fields;
  if (!login || !name || !hash) throw broken(`is not of the form login:mechanism:hash in line ${index + 1}`);
  const mechanism = name.toLowerCase().replace(/^\{|\}$/g, '');
  if (!isMechanism(mechanism)) {
    throw broken(`has a mechanism other than ${Object.keys(HASH_SHAPES).join(', ')} in line ${index + 1}`);
  }
  if (!HASH_SHAPES[mechanism].test(hash)) throw broken(`has a damaged ${mechanism} hash in line ${index + 1}`);
  return { login, mechanism, hash, salt: Buffer.from(fields.length === 4 ? salt : '', 'base64url') };
}

function isMechanism(name: string): name is Mechanism {
  return Object.hasOwn(HASH_SHAPES, name);
}
