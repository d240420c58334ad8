/** What one request may take, through any face of the service. */
export const REQUEST_LIMITS = {
  bytes: 1024 * 1024,
  /** The deepest request that the SOAP schema allows has 9 levels. The rest is room for headers and extensions. */
  depth: 32,
  /** XML elements, or Java values. */
  items: 20_000,
  /** For receiving it. An answer takes as long as its copy. */
  milliseconds: 30_000,
} as const;

/** These two count all faces together. */
export const MAX_CONNECTIONS = 1000;
export const MAX_WAITING_COPIES = 200;
