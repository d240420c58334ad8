import { deflateRawSync } from 'node:zlib';
import { KIB } from '../sizes.js';

/** Formats that are compressed already, though their first bytes may not look it. */
const COMPRESSED =
  /\.(7z|aac|age|apk|avi|avif|bz2|docx|epub|flac|gif|gpg|gz|hei[cf]|jar|jpe?g|m4[av]|mkv|mov|mp[34]|od[gpst]|ogg|opus|pdf|png|pptx|rar|tgz|web[mp]|xlsx|xz|zip|zst)$/i;

const SAMPLES = 8;
const SAMPLE_SIZE = 2 * KIB;

/** Deflating is ten times slower than storing, so it has to save a good part. */
const WORTHWHILE_RATIO = 0.75;

/** Decides by trying a few samples from all over `content`. */
export function methodFor(content: Buffer, fileName = ''): 'store' | 'deflate' {
  if (COMPRESSED.test(fileName)) return 'store';
  const step = Math.max(SAMPLE_SIZE, Math.floor(content.length / SAMPLES));
  const sample = Buffer.concat(
    Array.from({ length: SAMPLES }, (_, index) => content.subarray(index * step, index * step + SAMPLE_SIZE)),
  );
  return deflateRawSync(sample, { level: 1 }).length < sample.length * WORTHWHILE_RATIO ? 'deflate' : 'store';
}
