import { block, int, long, NULL, writeObject, writeString } from '../src/serial/write-object.js';

/** The opening of the stream protocol, and a client's address without a host. */
export const GREETING = Buffer.from('JRMI\x00\x02\x4b\x00\x00\x00\x00\x00\x00', 'latin1');

/** The object ID and the hash by which a JVM calls `copyUser`. */
const USER_COPY = Buffer.concat([Buffer.from('usercopy'), Buffer.alloc(14)]);
const COPY_USER_HASH = -4494521206565230997n;

export function callMessage(parameters: Buffer[], { id = USER_COPY, hash = COPY_USER_HASH } = {}) {
  return Buffer.concat([
    Buffer.from('50aced0005', 'hex'),
    block(Buffer.concat([id, int(-1), long(hash)])),
    ...parameters,
  ]);
}

export function dataObject(name: string, serialVersionUid: bigint, fields: Record<string, Buffer>) {
  return writeObject({
    name: `com.openexchange.admin.rmi.dataobjects.${name}`,
    serialVersionUid,
    fields: Object.entries(fields).map(([field, value]) => [field, 'Ljava/lang/Object;', value]),
  });
}

export const user = (fields: Record<string, Buffer>) => dataObject('User', -4492376747507390066n, fields);

function context(id: number) {
  const fields = [['value', 'I', int(id)]] as const;
  const integer = writeObject({ name: 'java.lang.Integer', serialVersionUid: 1360826667806852920n, fields });
  return dataObject('Context', -8939189372445990901n, { id: integer });
}

/** From context 1 to 2. */
export function copyUserMessage(name: string, password = 'secret') {
  const credentials = { login: writeString('oxadminmaster'), password: writeString(password) };
  const auth = dataObject('Credentials', -5716255479339902964n, credentials);
  return callMessage([user({ name: writeString(name) }), context(1), context(2), auth]);
}

export const withUser = (value: Buffer) => callMessage([value, NULL, NULL, NULL]);
