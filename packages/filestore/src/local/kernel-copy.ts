import { constants } from 'node:fs';
import { copyFile } from 'node:fs/promises';

/** The kernel's copy can be neither watched nor stopped. A larger file is only cloned, which takes no time. */
const LARGEST_COPY = 256 * 1024 * 1024;

/** Whether the kernel has cloned or copied one open file into the other. It gives the copy the original's mode. */
export async function kernelCopy(original: number, copy: number, size: number): Promise<boolean> {
  const mode = size > LARGEST_COPY ? constants.COPYFILE_FICLONE_FORCE : constants.COPYFILE_FICLONE;
  try {
    // The descriptors' own names lead to the very files that were checked to be inside their stores.
    await copyFile(`/proc/self/fd/${original}`, `/proc/self/fd/${copy}`, mode);
  } catch {
    // Whether it cannot do that here or the disk has failed, an ordinary write gives the answer.
    return false;
  }
  return true;
}
