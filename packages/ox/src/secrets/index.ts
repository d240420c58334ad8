// The ciphers with which OX stores passwords.

export { type Cipher, type Decrypted, decrypt, isGcm, readsGcm, TOKEN_TEXT } from './ciphers.js';
export { costOf, encryptGcm } from './gcm-cipher.js';
export { encryptCbc } from './legacy-ciphers.js';
export { readSecretConfiguration, type SecretConfiguration, secretConfigurationOf } from './secret-configuration.js';
export { type SecretOwner, SecretTemplate } from './secret-template.js';
