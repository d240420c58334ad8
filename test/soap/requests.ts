/** Requests as OX's interface describes them, written without our WSDL or schema. */
export function envelope(parameters: string) {
  return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xmlns:tns="http://soap.copy.user.admin.openexchange.com"
    xmlns:d="http://dataobjects.soap.admin.openexchange.com/xsd"
    xmlns:r="http://dataobjects.rmi.admin.openexchange.com/xsd">
  <s:Body><tns:copyUser>${parameters}</tns:copyUser></s:Body>
</s:Envelope>`;
}

export const PARAMETERS = `<tns:user><d:id>3</d:id></tns:user>
<tns:src><d:id>1</d:id></tns:src>
<tns:dest><d:id>2</d:id></tns:dest>
<tns:auth><r:login>oxadminmaster</r:login><r:password>secret</r:password></tns:auth>`;

/** `name` goes in as it is, so it has to be escaped already. */
export function byName(name: string) {
  return PARAMETERS.replace('<d:id>3</d:id>', `<d:name>${name}</d:name>`);
}
