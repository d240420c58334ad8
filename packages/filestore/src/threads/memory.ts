/** The `bytes` of a job or an answer are handed to the other thread, and not copied. They must fill their memory. */
export function memoryOf(message: object): ArrayBuffer[] {
  return 'bytes' in message ? [(message.bytes as Uint8Array<ArrayBuffer>).buffer] : [];
}
