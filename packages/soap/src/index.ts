// A call of OX's own user copy tool: the ordered checks and the exceptions that all its faces share.

export { authenticate, type CallOptions, type OxCall, runOxCall } from './ox-call.js';
export { type ExceptionName, OxException, UNEXPECTED_FAILURE } from './ox-exception.js';
