// Outputs that appear only when they are complete, for other files than archives too.

export { fileOutput, syncDirectory } from './write/file-output.js';
export { streamOutput } from './write/stream-output.js';
