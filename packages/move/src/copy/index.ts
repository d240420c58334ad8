// Export, import and verify in one.

export {
  aboutTarget,
  rewordError,
  rewordItems,
  rewordResult,
  sourceWording,
  targetWording,
  type Wording,
} from './advice.js';
export { type ComparedCopy, compareAnew, copyUser, inWordsOfCopy, targetSideOf } from './copy-user.js';
export { type Sites, withSites } from './sites.js';
