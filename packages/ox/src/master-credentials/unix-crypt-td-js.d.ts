declare module 'unix-crypt-td-js' {
  /** Traditional DES crypt: the two characters of the salt, then eleven of the hash. */
  export default function unixCrypt(password: readonly number[], salt: string): string;
}
