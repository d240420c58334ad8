import type { Option } from '../command.js';

/** Every command takes these, and so does the old command line. */
export const globalOptions: readonly Option[] = [
  {
    name: 'ox-config',
    value: 'DIR',
    env: 'USERCOPY_OX_CONFIG',
    description: "OX's configuration directory. Default: /opt/open-xchange/etc.",
  },
  {
    name: 'configdb',
    value: 'URL',
    env: 'USERCOPY_CONFIGDB',
    description:
      'The configdb, as mysql://user:password@host:port/configdb, instead of the one in the configuration ' +
      'directory. Other users of this host can see a command line, so prefer the variable.',
  },
  {
    name: 'state-dir',
    value: 'DIR',
    env: 'USERCOPY_STATE_DIR',
    description: 'Where imports keep their journals. Default: usercopy in $XDG_STATE_HOME or ~/.local/state.',
  },
  { name: 'json', description: 'Print the result, or the error, as one JSON object.' },
  { name: 'quiet', short: 'q', description: 'Show no progress and no remarks.' },
  { name: 'verbose', short: 'v', description: 'Name each stage, and show the stack trace of an error.' },
  { name: 'help', short: 'h', description: 'Show the help.' },
  { name: 'version', description: 'Show the version.' },
];
