// The objects of OX's classes: the parameters of `copyUser`, its result and its exceptions.

import { type ExceptionName, type OxCall, OxException, UNEXPECTED_FAILURE } from '#soap';
import {
  EMPTY_ARRAY_LIST,
  EMPTY_HASH_MAP,
  EMPTY_HASHTABLE,
  exception,
  INTEGER,
  integer,
  remoteException,
} from './jdk-objects.js';
import { Refusal } from './refusal.js';
import type { ClassData, Received } from './serial/object-reader.js';
import { type ClassPart, type Serialized, writeObject, writeString } from './serial/write-object.js';

const oxClass = (name: string, serialVersionUid: bigint): ClassPart => ({
  name: `com.openexchange.admin.rmi.${name}`,
  serialVersionUid,
});

export const USER = oxClass('dataobjects.User', -4492376747507390066n);
export const CONTEXT = oxClass('dataobjects.Context', -8939189372445990901n);
export const CREDENTIALS = oxClass('dataobjects.Credentials', -5716255479339902964n);
const EXTENDABLE = oxClass('dataobjects.ExtendableDataObject', 5125311385480887183n);
const ENFORCEABLE = oxClass('dataobjects.EnforceableDataObject', 9068912974174606869n);
const ADMIN_EXCEPTION = oxClass('exceptions.AbstractAdminRmiException', 8462133304948138631n);

const EXCEPTIONS: Record<Exclude<ExceptionName, 'RemoteException'>, bigint> = {
  DatabaseUpdateException: -1714424944003619787n,
  InvalidCredentialsException: -3112851238972935356n,
  InvalidDataException: 5803502090025698411n,
  NoSuchContextException: 1991615694615324164n,
  NoSuchUserException: -994183866598925225n,
  StorageException: -7054584373955744724n,
  UserExistsException: -1916412104283975774n,
};

/** A subclass counts as the class that it extends, and nothing that it adds has an effect. */
export function oxCallOf(parameters: readonly Received[]): OxCall {
  const [user, src, dest, auth] = [USER, CONTEXT, CONTEXT, CREDENTIALS].map((type, index) => {
    return fieldsOf(parameters[index], type);
  });
  return {
    user: user && { id: integerOf(user.get('id')), name: textOf(user.get('name')) },
    src: src && { id: integerOf(src.get('id')) },
    dest: dest && { id: integerOf(dest.get('id')) },
    auth: auth && { login: textOf(auth.get('login')), password: textOf(auth.get('password')) },
  };
}

/** Equal to `new User(id)`. No constructor runs in the client, and OX's methods rely on the empty collections. */
export function newUser(id: number): Serialized {
  return writeObject(
    {
      ...USER,
      fields: [
        ['id', 'Ljava/lang/Integer;', integer(id)],
        ['userAttributes', 'Ljava/util/Map;', EMPTY_HASH_MAP],
      ],
    },
    {
      ...EXTENDABLE,
      fields: [
        ['extensionsok', 'Z', Buffer.of(1)],
        ['extensions', 'Ljava/util/Hashtable;', EMPTY_HASHTABLE],
      ],
    },
    { ...ENFORCEABLE, fields: [['unset_members', 'Ljava/util/ArrayList;', EMPTY_ARRAY_LIST]] },
  );
}

export function exceptionFor(error: unknown): Serialized {
  if (!(error instanceof OxException)) return remoteException(UNEXPECTED_FAILURE);
  if (error.exception === 'RemoteException') return remoteException(error.message);
  // The client's `getMessage` joins the two parts.
  return exception(error.baseMessage, oxClass(`exceptions.${error.exception}`, EXCEPTIONS[error.exception]), {
    ...ADMIN_EXCEPTION,
    fields: [['exceptionId', 'Ljava/lang/String;', writeString(error.exceptionId)]],
  });
}

export function textOf(value: Received | undefined): string | undefined {
  if (value === null || value === undefined) return undefined;
  if (typeof value !== 'string') throw wrongClass('java.lang.String');
  return value;
}

function integerOf(value: Received | undefined): number | undefined {
  const fields = fieldsOf(value, INTEGER);
  const number = fields?.get('value');
  if (fields && typeof number !== 'number') throw wrongClass(INTEGER.name);
  return number as number | undefined;
}

function fieldsOf(value: Received | undefined, type: ClassPart): ClassData['fields'] | undefined {
  if (value === null || value === undefined) return undefined;
  const data = typeof value === 'object' ? value.get(type.name) : undefined;
  if (!data) throw wrongClass(type.name);
  // Such a client could not read the answer, and would take a finished copy for a failure.
  if (data.serialVersionUid !== type.serialVersionUid) {
    throw new Refusal(`The client's ${type.name} must have the serialVersionUID ${type.serialVersionUid}.`);
  }
  return data.fields;
}

function wrongClass(expected: string): Refusal {
  return new Refusal(`The call has something else where a ${expected} belongs.`);
}
