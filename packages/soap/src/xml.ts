import sax from 'sax';
import { REQUEST_LIMITS } from './limits.js';
import { ProtocolFault } from './protocol-fault.js';

const { depth: MAX_DEPTH, items: MAX_ELEMENTS } = REQUEST_LIMITS;
/** The parser compares each attribute with all the earlier ones of its element. */
const MAX_ATTRIBUTES = 256;
const CHUNK = 1024;

export interface XmlElement {
  readonly namespace: string;
  readonly name: string;
  readonly attributes: readonly { readonly uri: string; readonly local: string; readonly value: string }[];
  readonly children: XmlElement[];
  text: string;
}

/** Text for an element or an attribute. Characters that XML cannot hold become U+FFFD. */
export function escapeXml(text: string): string {
  return text
    .replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[<>&"\r]/g, (character) => ESCAPES[character] ?? character);
}

const ESCAPES: Readonly<Record<string, string>> = {
  '<': '&lt;',
  '>': '&gt;',
  '&': '&amp;',
  '"': '&quot;',
  '\r': '&#13;',
};

export function attributeOf(element: XmlElement, namespace: string, name: string): string | undefined {
  return element.attributes.find(({ uri, local }) => uri === namespace && local === name)?.value;
}

/** The encoding is taken from the byte-order mark, else from HTTP, else from the XML declaration. */
export function decodeXml(body: Buffer, contentType = ''): string {
  const start = body.toString('latin1', 0, 200);
  const encoding =
    { '\xff\xfe': 'utf-16le', '\xfe\xff': 'utf-16be', '\xef\xbb': 'utf-8' }[start.slice(0, 2)] ??
    /charset="?([\w.:-]+)/i.exec(contentType)?.[1] ??
    /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)/.exec(start)?.[1] ??
    'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(body);
  } catch {
    throw new ProtocolFault(`The request cannot be read as ${encoding}. Send it as UTF-8.`);
  }
}

/** Parses a whole document, and stops at a DTD or at the first limit that it passes. */
export function parseXml(text: string): XmlElement {
  const parser = sax.parser(true, { xmlns: true, strictEntities: true } as sax.SAXOptions);
  const open: XmlElement[] = [];
  let root: XmlElement | undefined;
  let elements = 0;
  const refuse = (cause: string): never => {
    throw new ProtocolFault(`${cause} (line ${parser.line + 1}, column ${parser.column}).`);
  };
  parser.onerror = (error) => refuse(`The request is not well-formed XML: ${error.message.split(/\.?\n/)[0]}`);
  parser.ondoctype = () => refuse('A SOAP request must not have a DTD');
  parser.onsgmldeclaration = parser.ondoctype;
  parser.onopentag = (tag) => {
    if (open.length >= MAX_DEPTH) refuse(`The request is nested deeper than ${MAX_DEPTH} levels`);
    if (++elements > MAX_ELEMENTS) refuse(`The request has more than ${MAX_ELEMENTS} elements`);
    if (root && open.length === 0) refuse('The request has a second root element');
    const { uri, local, attributes } = tag as sax.QualifiedTag;
    const element = { namespace: uri, name: local, attributes: Object.values(attributes), children: [], text: '' };
    open.at(-1)?.children.push(element);
    open.push(element);
    root ??= element;
  };
  parser.onclosetag = () => open.pop();
  parser.ontext = (characters) => {
    const element = open.at(-1);
    if (element) element.text += characters;
  };
  parser.oncdata = parser.ontext;
  for (let offset = 0; offset < text.length; offset += CHUNK) {
    parser.write(text.slice(offset, offset + CHUNK));
    const { attribList } = parser as unknown as { attribList: unknown[] };
    if (attribList.length > MAX_ATTRIBUTES) refuse(`An element has more than ${MAX_ATTRIBUTES} attributes`);
  }
  parser.close();
  return root ?? refuse('The request is empty');
}
