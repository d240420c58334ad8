import type { OxCall } from './ox-call.js';
import { ProtocolFault } from './protocol-fault.js';
import { COPY_USER, ENVELOPE_NAMESPACE, type Field, NAMESPACES, namespaceOf, TYPES, XSI_NAMESPACE } from './schema.js';
import { attributeOf, type XmlElement } from './xml.js';

const ADDRESSING_NAMESPACE = 'http://www.w3.org/2005/08/addressing';
/** What PHP and Perl call parameters that have no name. */
const GENERIC_NAME = /^(param|c-gensym)\d+$/;
/** Once a field of `Database`. Old clients still send it. */
const RETIRED_FIELD = 'clusterWeight';

/** Reads an envelope as leniently as OX does, and no more so. */
export function readCall(envelope: XmlElement): OxCall {
  const { user, src, dest, auth } = readParameters(readOperation(envelope));
  return {
    user: user && { id: readId(user), name: child(user, 'name')?.text },
    src: src && { id: readId(src) },
    dest: dest && { id: readId(dest) },
    auth: auth && { login: child(auth, 'login')?.text, password: child(auth, 'password')?.text },
  };
}

function readOperation(envelope: XmlElement): XmlElement {
  if (envelope.name !== 'Envelope') throw new ProtocolFault(`${describe(envelope)} is not a SOAP envelope.`);
  if (envelope.namespace !== ENVELOPE_NAMESPACE) {
    throw new ProtocolFault(
      `This service speaks SOAP 1.1, whose namespace is ${ENVELOPE_NAMESPACE}.`,
      'VersionMismatch',
    );
  }
  const part = (name: string) => {
    return envelope.children.filter((each) => each.namespace === ENVELOPE_NAMESPACE && each.name === name);
  };
  for (const header of part('Header').flatMap(({ children }) => children)) {
    if (
      isTrue(attributeOf(header, ENVELOPE_NAMESPACE, 'mustUnderstand')) &&
      header.namespace !== ADDRESSING_NAMESPACE
    ) {
      throw new ProtocolFault(`The header ${describe(header)} is not understood.`, 'MustUnderstand');
    }
  }
  const [operation, second] = part('Body').flatMap(({ children }) => children);
  if (!operation) throw new ProtocolFault('The request has no SOAP body, or an empty one.');
  if (operation.name !== 'copyUser' || operation.namespace !== NAMESPACES.tns) {
    throw new ProtocolFault(`There is no operation ${describe(operation)}, only "copyUser" (URI=${NAMESPACES.tns}).`);
  }
  if (second) throw unexpected(second);
  return operation;
}

function readParameters(operation: XmlElement): Partial<Record<string, XmlElement>> {
  const found = new Map<string, XmlElement>();
  for (const [position, element] of operation.children.entries()) {
    const field = GENERIC_NAME.test(element.name)
      ? genericField(element, position, found)
      : COPY_USER.fields.find(({ name }) => name === element.name);
    const qualified = element.namespace !== '';
    if (!field || found.has(field.name) || (qualified && element.namespace !== NAMESPACES.tns))
      throw unexpected(element);
    checkChildren(element, field.type, qualified);
    found.set(field.name, element);
  }
  return Object.fromEntries([...found].filter(([, element]) => !isNil(element)));
}

function genericField(element: XmlElement, position: number, found: ReadonlyMap<string, unknown>): Field | undefined {
  const typeName = attributeOf(element, XSI_NAMESPACE, 'type')?.split(':').at(-1);
  const byType = COPY_USER.fields.find(({ name, type }) => type.endsWith(`:${typeName}`) && !found.has(name));
  return byType ?? COPY_USER.fields[position];
}

function checkChildren(element: XmlElement, type: string, qualified: boolean): void {
  for (const each of element.children) {
    if (each.name === RETIRED_FIELD) continue;
    const field = TYPES[type]?.fields.find(({ name }) => name === each.name);
    if (!field || (each.namespace !== namespaceOf(type) && (qualified || each.namespace !== '')))
      throw unexpected(each);
    checkChildren(each, field.type, qualified);
  }
}

/** A direct child: groups and databases have an `id` and a `name` of their own. */
function child(element: XmlElement, name: string): XmlElement | undefined {
  const [first, second] = element.children.filter((each) => each.name === name && !isNil(each));
  if (second) throw unexpected(second);
  return first;
}

/** An empty element is 0. */
function readId(element: XmlElement): number | undefined {
  const text = child(element, 'id')?.text.trim();
  if (text === undefined) return undefined;
  if (/^([+-]?\d+)?$/.test(text) && Math.abs(Number(text)) < 2 ** 31) return Number(text);
  throw new ProtocolFault(`Unmarshalling Error: the id "${text.slice(0, 40)}" in "${element.name}" is not an xs:int.`);
}

function isNil(element: XmlElement): boolean {
  return isTrue(attributeOf(element, XSI_NAMESPACE, 'nil'));
}

function isTrue(value: string | undefined): boolean {
  return value === 'true' || value === '1';
}

function describe({ name, namespace }: XmlElement): string {
  return `"${name}" (URI=${namespace})`;
}

function unexpected(element: XmlElement): ProtocolFault {
  return new ProtocolFault(`Unexpected element ${describe(element)}. Please remove that element from SOAP request.`);
}
