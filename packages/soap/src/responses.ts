import { OxException, UNEXPECTED_FAILURE } from './ox-exception.js';
import { ProtocolFault } from './protocol-fault.js';
import { ENVELOPE_NAMESPACE, PREFIX_DECLARATIONS, XSI_NAMESPACE } from './schema.js';
import { escapeXml } from './xml.js';

/** With the constant fields that OX sends. Some generated clients hold them as primitives. */
export function successResponse(userId: number): string {
  const user =
    `<d:contextadmin>false</d:contextadmin><d:id>${userId}</d:id>` +
    '<d:imapPort>143</d:imapPort><d:imapSchema>imap://</d:imapSchema>' +
    '<d:smtpPort>25</d:smtpPort><d:smtpSchema>smtp://</d:smtpSchema><d:userAttributes/>';
  return envelope(`<tns:copyUserResponse><tns:return>${user}</tns:return></tns:copyUserResponse>`);
}

export function faultResponse(error: unknown): string {
  if (error instanceof ProtocolFault) return fault(error.faultCode, error.message);
  if (error instanceof OxException) return fault('Server', error.message, detail(error));
  return fault('Server', UNEXPECTED_FAILURE);
}

/** Generated clients choose the exception class by the element in here. */
function detail({ exception, message }: OxException): string {
  const nil = (name: string) => `<${name} xsi:nil="true"/>`;
  const fields = [
    nil('tns:Exception'),
    ...(exception === 'InvalidDataException' ? [nil('e:fieldnames'), nil('e:objectname')] : []),
    ...(exception === 'RemoteException' ? [nil('jr:cause'), `<jr:message>${escapeXml(message)}</jr:message>`] : []),
  ];
  const name = `tns:${exception}`;
  return `<detail><${name}><${name}>${fields.join('')}</${name}></${name}></detail>`;
}

function fault(code: string, message: string, detail = ''): string {
  const text = `<faultstring>${escapeXml(message)}</faultstring>`;
  return envelope(`<soap:Fault><faultcode>soap:${code}</faultcode>${text}${detail}</soap:Fault>`);
}

function envelope(body: string): string {
  const namespaces = `xmlns:soap="${ENVELOPE_NAMESPACE}" xmlns:xsi="${XSI_NAMESPACE}" ${PREFIX_DECLARATIONS}`;
  return `<?xml version="1.0" encoding="UTF-8"?>\n<soap:Envelope ${namespaces}><soap:Body>${body}</soap:Body></soap:Envelope>\n`;
}
