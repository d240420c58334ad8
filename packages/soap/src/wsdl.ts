import { EXCEPTION_NAMES } from './ox-exception.js';
import { COPY_USER, COPY_USER_RESPONSE, type ComplexType, NAMESPACES, PREFIX_DECLARATIONS, TYPES } from './schema.js';
import { escapeXml } from './xml.js';

const NOT_NILLABLE = new Set(['contextadmin', 'imapPort', 'smtpPort']);

/** The service's description, with `address` as its endpoint. */
export function wsdl(address: string): string {
  const faults = (write: (name: string, message: string) => string) => {
    return EXCEPTION_NAMES.map((name) => write(name, `${name}_Exception`)).join('\n');
  };
  return `<?xml version="1.0" encoding="UTF-8"?>
<wsdl:definitions name="OXUserCopyService" targetNamespace="${NAMESPACES.tns}"
  xmlns:wsdl="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
  xmlns:wsaw="http://www.w3.org/2006/05/addressing/wsdl" xmlns:tns="${NAMESPACES.tns}">
<wsdl:types>
${Object.entries(NAMESPACES)
  .map(([prefix, namespace]) => schema(prefix, namespace))
  .join('\n')}
</wsdl:types>
<wsdl:message name="copyUser"><wsdl:part name="parameters" element="tns:copyUser"/></wsdl:message>
<wsdl:message name="copyUserResponse"><wsdl:part name="parameters" element="tns:copyUserResponse"/></wsdl:message>
${faults((name, message) => `<wsdl:message name="${message}"><wsdl:part name="${message}" element="tns:${name}"/></wsdl:message>`)}
<wsdl:portType name="OXUserCopyServicePortType">
  <wsdl:operation name="copyUser">
    <wsdl:input name="copyUser" message="tns:copyUser" wsaw:Action="urn:copyUser"/>
    <wsdl:output name="copyUserResponse" message="tns:copyUserResponse" wsaw:Action="urn:copyUserResponse"/>
${faults((name, message) => `    <wsdl:fault name="${message}" message="tns:${message}" wsaw:Action="urn:copyUser${name}"/>`)}
  </wsdl:operation>
</wsdl:portType>
<wsdl:binding name="OXUserCopyServiceSoapBinding" type="tns:OXUserCopyServicePortType">
  <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
  <wsdl:operation name="copyUser">
    <soap:operation soapAction="urn:copyUser" style="document"/>
    <wsdl:input name="copyUser"><soap:body use="literal"/></wsdl:input>
    <wsdl:output name="copyUserResponse"><soap:body use="literal"/></wsdl:output>
${faults((_, message) => `    <wsdl:fault name="${message}"><soap:fault name="${message}" use="literal"/></wsdl:fault>`)}
  </wsdl:operation>
</wsdl:binding>
<wsdl:service name="OXUserCopyService">
  <wsdl:port name="OXUserCopyServiceHttpSoap11Endpoint" binding="tns:OXUserCopyServiceSoapBinding">
    <soap:address location="${escapeXml(address)}"/>
  </wsdl:port>
</wsdl:service>
</wsdl:definitions>
`;
}

function schema(prefix: string, namespace: string): string {
  const types = Object.entries(TYPES).filter(([name]) => name.startsWith(`${prefix}:`));
  const elements = prefix === 'tns' ? globalElements() : [];
  const used = [...types, ...elements].flatMap(([, { base, fields }]) => [base, ...fields.map(({ type }) => type)]);
  const imports = Object.entries(NAMESPACES).filter(([other]) => {
    return other !== prefix && used.some((type) => type?.startsWith(`${other}:`));
  });
  return [
    `<xs:schema targetNamespace="${namespace}" elementFormDefault="qualified" attributeFormDefault="qualified"`,
    `  xmlns:xs="http://www.w3.org/2001/XMLSchema" ${PREFIX_DECLARATIONS}>`,
    ...imports.map(([, other]) => `  <xs:import namespace="${other}"/>`),
    ...types.map(([name, type]) => `  <xs:complexType name="${name.split(':')[1]}">${content(type)}</xs:complexType>`),
    ...elements.map(
      ([name, type]) => `  <xs:element name="${name}"><xs:complexType>${content(type)}</xs:complexType></xs:element>`,
    ),
    '</xs:schema>',
  ].join('\n');
}

function globalElements(): [string, ComplexType][] {
  const faults = EXCEPTION_NAMES.map((name): [string, ComplexType] => {
    return [name, { fields: [{ name, type: `${name === 'RemoteException' ? 'jr' : 'e'}:${name}`, repeated: false }] }];
  });
  return [['copyUser', COPY_USER], ['copyUserResponse', COPY_USER_RESPONSE], ...faults];
}

function content({ base, fields }: ComplexType): string {
  const elements = fields.map(({ name, type, repeated }) => {
    const traits = `${repeated ? ' maxOccurs="unbounded"' : ''}${NOT_NILLABLE.has(name) ? '' : ' nillable="true"'}`;
    return `\n    <xs:element name="${name}" type="${type}" minOccurs="0"${traits}/>`;
  });
  const sequence = `<xs:sequence>${elements.join('')}\n  </xs:sequence>`;
  return base
    ? `<xs:complexContent><xs:extension base="${base}">${sequence}</xs:extension></xs:complexContent>`
    : sequence;
}
