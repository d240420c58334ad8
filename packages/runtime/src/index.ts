// Finds the program's own files and threads, whether it runs from source, compiled, bundled or as one executable.
export { embeddedText, readOwnFile } from './own-files.js';
export { startThread } from './start-thread.js';
