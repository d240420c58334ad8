// Export, import and verify in one.

export { aboutTarget } from './advice.js';
export { copyUser, targetSideOf, verifyCopy, withExport } from './copy-user.js';
export { type Sites, withSites } from './sites.js';
