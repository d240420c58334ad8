import { UsageError } from '#errors';
import { withSite } from '#move';
import type { Command } from '../command.js';
import { contextOption } from '../options/choices.js';
import { installationOptions, readInstallation } from '../options/installation.js';

export const usersCommand: Command = {
  name: 'users',
  summary: 'List the users of a context, their sizes, and what would stop a move.',
  usage: '--context CTX',
  paragraphs: [
    'The size is that of all Drive versions and attachments, as OX has recorded it. Guests are only counted. It ' +
      'reads no file and changes nothing. Whether a target would take a user, only "usercopy copy --dry-run" can say.',
  ],
  options: [
    contextOption('context', 'The context'),
    { name: 'csv', description: 'Print a list that "usercopy batch" takes as it is.' },
    {
      name: 'teams',
      description:
        'Group the users who share folders, files, meetings or tasks, and count the ties that each cut loses.',
    },
    { name: 'max-team-size', value: 'N', description: 'With --teams: cut larger teams at their weakest ties.' },
    ...installationOptions,
  ],
  examples: [
    { description: 'See who is there', command: 'usercopy users --context 7001' },
    { description: 'Make a list for a batch', command: 'usercopy users --context 7001 --csv > users.csv' },
  ],
  async run(invocation) {
    const { input, step, terminal } = invocation;
    const context = input.required('context');
    if (input.flag('csv') && terminal.json)
      throw new UsageError('conflicting-options', 'Give --csv or --json, not both.');
    const [teams, maxTeamSize] = [input.flag('teams'), input.integer('max-team-size')];
    if (maxTeamSize !== undefined && !teams) throw new UsageError('missing-option', '--max-team-size needs --teams.');
    const { listUsers } = await import('#move/survey');
    const { usersCsv, usersLines } = await import('../views/users.js');
    const result = await withSite(readInstallation(invocation), (site) =>
      listUsers(site, { ...step, context, teams, maxTeamSize }),
    );
    return { data: result, lines: input.flag('csv') ? usersCsv(result) : usersLines(result) };
  },
};
