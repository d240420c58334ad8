// Compares a user with an archive.

export { verifyUser } from './verify-user.js';
