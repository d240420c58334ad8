import { UsageError } from '#errors';
import type { Command, Description } from '../command.js';

const SHELLS = ['bash', 'zsh', 'fish'] as const;

/** It is one of the commands that it completes, so it asks for their list only when it runs. */
export function completionCommand(commands: () => readonly Description[]): Command {
  return {
    name: 'completion',
    summary: 'Print the script that lets a shell complete commands and options.',
    usage: SHELLS.join('|'),
    paragraphs: [
      'The Debian package installs these scripts itself. Otherwise, save the script where your shell looks for it, ' +
        'and save it again after an upgrade.',
    ],
    arguments: [{ name: 'SHELL', choices: SHELLS, description: 'bash, zsh or fish.' }],
    options: [],
    examples: [
      { description: 'Try it in this bash', command: 'source <(usercopy completion bash)' },
      { description: 'For bash', command: 'usercopy completion bash > /etc/bash_completion.d/usercopy' },
      { description: 'For zsh', command: 'usercopy completion zsh > /usr/local/share/zsh/site-functions/_usercopy' },
      { description: 'For fish', command: 'usercopy completion fish > ~/.config/fish/completions/usercopy.fish' },
    ],
    async run({ input }) {
      const given = input.argument('SHELL');
      const shell = SHELLS.find((name) => name === given);
      if (!shell) throw new UsageError('invalid-value', `There is no script for "${given}". Name bash, zsh or fish.`);
      const script = (await import('../completion/index.js')).scripts[shell](commands());
      return { data: { shell, script }, lines: script.split('\n') };
    },
  };
}
