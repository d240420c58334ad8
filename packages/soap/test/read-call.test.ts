import { expect, test } from 'vitest';
import { envelope, PARAMETERS } from '../../../test/soap/requests.js';
import { readCall } from '../src/read-call.js';
import { decodeXml, parseXml } from '../src/xml.js';

const read = (xml) => readCall(parseXml(xml));
const auth = { login: 'oxadminmaster', password: 'secret' };
const CALL = { user: { id: 3 }, src: { id: 1 }, dest: { id: 2 }, auth };
const PLAIN = ['<id>3</id>', '<id>1</id>', '<id>2</id>', '<login>oxadminmaster</login><password>secret</password>'];
const plain = (...names) => names.map((name, index) => `<${name}>${PLAIN[index]}</${name}>`).join('');
const withUser = (content) => envelope(PARAMETERS.replace('<d:id>3</d:id>', content));

test.each([
  ['as the schema has it', PARAMETERS],
  ['in another order', PARAMETERS.split('\n').reverse().join('')],
  ['without namespaces', plain('user', 'src', 'dest', 'auth')],
  ['as PHP names the parameters', plain('param0', 'param1', 'param2', 'param3')],
  [
    'as Perl names them, by type',
    `<c-gensym3 xsi:type="r:Credentials">${PLAIN[3]}</c-gensym3><c-gensym5 xsi:type="Context"><id>1</id></c-gensym5>
     <c-gensym7 xsi:type="d:Context"><id>2</id></c-gensym7><c-gensym9 xsi:type="d:User"><id>3</id></c-gensym9>`,
  ],
  [
    'with fields that have no effect',
    PARAMETERS.replace(
      '<d:id>3</d:id>',
      '<d:default_group><d:id>9</d:id><d:name>users</d:name></d:default_group><d:id> +3 </d:id><d:name xsi:nil="true"/>',
    ).replace(
      '<d:id>1</d:id>',
      '$&<d:readDatabase><d:clusterWeight>1</d:clusterWeight><d:id>8</d:id></d:readDatabase>',
    ),
  ],
  ['with CDATA, references and comments', PARAMETERS.replace('secret', '<![CDATA[se]]>&#99;r<!-- -->et')],
])('a request %s is read', (_, parameters) => {
  expect(read(envelope(parameters))).toEqual(CALL);
});

test('an empty ID is 0, a name stays text, and nil is absent', () => {
  expect(read(withUser('<d:id/><d:name>007</d:name>')).user).toEqual({ id: 0, name: '007' });
  expect(read(envelope('<tns:user xsi:nil="true"/><tns:src/>'))).toEqual({ src: {} });
});

test.each([
  [
    'an unknown element',
    withUser('<d:foo/>'),
    'Unexpected element "foo" (URI=http://dataobjects.soap.admin.openexchange.com/xsd). Please remove that element from SOAP request.',
  ],
  ['a wrong namespace', envelope(PARAMETERS.replaceAll('r:login', 'd:login')), 'Unexpected element "login"'],
  ['no namespace below a qualified parameter', withUser('<id>3</id>'), 'Unexpected element "id" (URI=)'],
  ['two IDs', withUser('<d:id>3</d:id><d:id>4</d:id>'), 'Unexpected element "id"'],
  ['two users', envelope(`<tns:user/>${PARAMETERS}`), 'Unexpected element "user"'],
  ['an ID that is no number', withUser('<d:id>0x3</d:id>'), 'is not an xs:int'],
  ['an ID beyond 32 bits', withUser('<d:id>4294967299</d:id>'), 'is not an xs:int'],
  ['an unknown operation', envelope('').replaceAll('copyUser', 'moveUser'), 'There is no operation "moveUser"'],
  ['an unqualified operation', envelope('').replaceAll('tns:copyUser', 'copyUser'), 'no operation "copyUser" (URI=)'],
  [
    'a DTD',
    `<!DOCTYPE s:Envelope [<!ENTITY name "anna">]>${withUser('<d:name>&name;</d:name>')}`,
    'must not have a DTD',
  ],
  ['an entity of HTML', withUser('<d:name>&auml;</d:name>'), 'not well-formed'],
  ['deep nesting', '<a>'.repeat(100_000), 'nested deeper than 32'],
  ['a flood of elements', withUser('<d:aliases/>'.repeat(20_000)), 'more than 20000 elements'],
  ['a flood of attributes', `<a ${Array.from({ length: 5000 }, (_, n) => `a${n}=""`).join(' ')}/>`, '256 attributes'],
  ['a missing end', envelope(PARAMETERS).slice(0, -8), 'not well-formed'],
  ['no XML', '{"user": 3}', 'not well-formed'],
  ['nothing', '', 'is empty'],
])('a request with %s is a Client fault', (_, xml, message) => {
  expect(() => read(xml)).toThrow(
    expect.objectContaining({ faultCode: 'Client', message: expect.stringContaining(message) }),
  );
});

test('a header that must be understood is a MustUnderstand fault', () => {
  const xml = envelope(PARAMETERS).replace('<s:Body>', '<s:Header><d:token s:mustUnderstand="1"/></s:Header>$&');
  expect(() => read(xml)).toThrow(expect.objectContaining({ faultCode: 'MustUnderstand' }));
  expect(read(xml.replace('"1"/>', '"0"/>'))).toEqual(CALL);
});

test.each([
  ['UTF-8', Buffer.from('\ufeff<a>ë</a>'), 'text/xml; charset=iso-8859-1'],
  ['UTF-16', Buffer.from('\ufeff<a>ë</a>', 'utf16le'), 'text/xml'],
  ['Latin-1 named by HTTP', Buffer.from('<a>ë</a>', 'latin1'), 'text/xml; charset="ISO-8859-1"'],
  ['Latin-1 named by XML', Buffer.from("<?xml version='1.0' encoding='ISO-8859-1'?><a>ë</a>", 'latin1'), undefined],
])('%s is decoded', (_, body, contentType) => {
  expect(parseXml(decodeXml(body, contentType)).text).toBe('ë');
});

test('bytes that are not of the declared encoding are refused, not replaced', () => {
  expect(() => decodeXml(Buffer.from('<a>ë</a>', 'latin1'))).toThrow('cannot be read as utf-8');
});
