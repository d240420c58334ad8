import type { Description, Option } from '../command.js';
import { limitOption } from '../options/archive.js';
import { includeOption } from '../options/choices.js';
import { installationOptions } from '../options/installation.js';

/** The options of OX's own `usercopy`. A command has its own meaning for the letters. */
export const oxOptions: readonly Option[] = [
  { name: 'srccontextid', short: 'c', value: 'ID', required: true, description: "The ID of the user's context." },
  { name: 'destcontextid', short: 'd', value: 'ID', required: true, description: 'The ID of the target context.' },
  { name: 'userid', short: 'i', value: 'ID', description: "The user's ID. It wins over -u." },
  { name: 'username', short: 'u', value: 'LOGIN', description: "The user's login." },
  { name: 'adminuser', short: 'A', value: 'NAME', description: "The master administrator's login, as in mpasswd." },
  {
    name: 'adminpass',
    short: 'P',
    value: 'PASSWORD',
    env: 'ADMIN_PASSWORD',
    description: "The master administrator's password.",
  },
  { name: 'environment', description: "List the environment variables of OX's tool." },
  { name: 'nonl', description: 'Print an error on one line.' },
  {
    name: 'responsetimeout',
    value: 'SECONDS',
    description: 'Give up after this time, and undo the copy. Default: 0, which is never.',
  },
];

export const legacyDescription: Description = {
  name: '',
  summary: "The command line of OX's own tool.",
  usage: '-c ID -d ID (-u LOGIN | -i ID) -A NAME -P PASSWORD',
  paragraphs: [
    "Without a command, usercopy takes the options of OX's own tool, checks the credentials against mpasswd in the " +
      "configuration directory, and runs copy. It answers with that tool's success line and exit codes.",
  ],
  options: [...oxOptions, includeOption, limitOption, ...installationOptions],
  examples: [{ description: 'As before', command: 'usercopy -c 7001 -d 42 -u anna -A oxadminmaster -P secret' }],
};

/** For a command line that names no command: does it use an option of OX's tool? */
export function isLegacyCall(argv: readonly string[]): boolean {
  return argv.some((word) =>
    oxOptions.some(({ name, short }) => word.split('=')[0] === `--${name}` || (short && word.startsWith(`-${short}`))),
  );
}
