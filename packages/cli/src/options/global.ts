import type { Option } from '../command.js';

/** Every command takes these, and so does the old command line. */
export const globalOptions: readonly Option[] = [
  {
    name: 'ox-config',
    group: 'connection',
    value: 'DIR',
    env: 'USERCOPY_OX_CONFIG',
    description: "OX's configuration directory. Default: /opt/open-xchange/etc.",
  },
  {
    name: 'configdb',
    group: 'connection',
    value: 'URL',
    env: 'USERCOPY_CONFIGDB',
    description:
      'The configdb, as mysql://user:password@host:port/configdb, instead of the one in the configuration ' +
      'directory. Other users of this host can see a command line, so prefer the variable.',
  },
  {
    name: 'state-dir',
    group: 'global',
    value: 'DIR',
    env: 'USERCOPY_STATE_DIR',
    description: 'Where imports keep their journals. Default: usercopy in $XDG_STATE_HOME or ~/.local/state.',
  },
  { name: 'json', group: 'global', description: 'Print the result, or the error, as one JSON object.' },
  {
    name: 'quiet',
    group: 'global',
    short: 'q',
    description: 'Show no progress and no remarks, and the result of a move in one line.',
  },
  {
    name: 'verbose',
    group: 'global',
    short: 'v',
    description: 'Name each stage, and show the stack trace of an error.',
  },
  { name: 'help', group: 'global', short: 'h', description: 'Show the help.' },
  { name: 'version', group: 'global', description: 'Show the version.' },
];
