/** A request that never reaches the operation: not XML, not SOAP 1.1, or not what the schema allows. */
export class ProtocolFault extends Error {
  readonly faultCode: 'Client' | 'VersionMismatch' | 'MustUnderstand';
  readonly status: number;

  constructor(message: string, faultCode: ProtocolFault['faultCode'] = 'Client', status = 500) {
    super(message);
    this.faultCode = faultCode;
    this.status = status;
  }
}
