declare module 'murmurhash3js-revisited' {
  /** `hash128` gives 32 hex digits: both halves, each big-endian. */
  const murmurHash3: { readonly x64: { hash128(bytes: Uint8Array): string } };
  export default murmurHash3;
}
