export function isObjectUrl(location: unknown): location is `s3://${string}` {
  return typeof location === 'string' && /^s3:\/\//i.test(location);
}
