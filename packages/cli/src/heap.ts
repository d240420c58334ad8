import { setFlagsFromString } from 'node:v8';

/**
 * V8 lets garbage grow to three times the live data, which would add some 50 MB to a large move. The build calls this
 * too, since V8 accepts bytecode only under the flags that it was made with.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=100');
}
