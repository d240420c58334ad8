import type { Example } from '../command.js';

export const TAGLINE = 'Move one OX App Suite user, with their private data and files, to another context or host.';

export const everydayExamples: readonly Example[] = [
  {
    description: 'Ask whether a copy would work',
    command: 'usercopy copy -c 7001 -d 42 -u anna --include all --dry-run',
  },
  { description: 'Disable the user in OX. Then copy', command: 'usercopy copy -c 7001 -d 42 -u anna --include all' },
];

export const connectionParagraphs = [
  'On an OX host you need none of these options: usercopy reads the databases and filestores from ' +
    '/opt/open-xchange/etc. On another host, name the installation with --ox-config or --configdb.',
  'The commands that have a source and a target use the same installation for both, unless you name another with ' +
    '--to-ox-config or --to-configdb.',
];

/** What holds for every command, for the man page and the manual. */
export const generalParagraphs = [
  'CTX is the ID or the name of a context. An option wins over its environment variable.',
  'Results go to stdout and progress to stderr: a bar on a terminal, and otherwise a line every ten seconds. ' +
    'Nothing prompts, and no file is replaced without --force. Values are taken as typed, so the login 007 stays 007. ' +
    'Write a value that starts with a dash as --option=VALUE.',
  'SIGINT, SIGTERM and SIGHUP stop a command, which first undoes what it has begun. A command that is already past ' +
    'its last step ends as usual. A copy that is stopped or fails while it verifies stays in the target, and the ' +
    'message names it. Under nohup a command ignores SIGHUP, and so it does whenever it has no terminal and its stderr is a file.',
];

export const jsonParagraph =
  'With --json, a command prints exactly one object, whatever happens. It has "ok": true and the fields of the ' +
  'result, such as "userId" and "contextId" after an import; or "ok": false and an "error" with a stable "code", a ' +
  '"message" and the list "problems". When verify, copy, batch or cleanup runs to its end and fails, the object has both ' +
  'the error and the result.';
