import type { Command } from '../command.js';
import { hostOptions, queueOption, readHost } from '../options/queue.js';

export const workerCommand: Command = {
  name: 'worker',
  summary: 'Move the users that batch --queue hands out.',
  usage: '--queue URL',
  paragraphs: [
    'Takes rows from the queue until it gets a signal, then rolls back what is running and hands it back. Any number ' +
      'can run, on any hosts that reach the databases and filestores. Each row is logged as one line of JSON on ' +
      'stdout (on stderr with --json).',
    'A job carries no credentials, so a worker is given the installations itself. It refuses a job that was meant ' +
      'for others, and exits with 4 if that happens before it has moved anyone.',
  ],
  options: [
    { ...queueOption, required: true },
    { name: 'jobs', value: 'N', description: 'How many users it moves at once. Default: 4.' },
    {
      name: 'stalled-after',
      value: 'SECONDS',
      description: 'For how long a worker may be silent before its rows go to another. Default: 30.',
    },
    ...hostOptions,
  ],
  examples: [
    {
      description: 'Work for a batch between two installations',
      command: 'usercopy worker --queue redis://queue.example.com --to-ox-config target/etc',
    },
  ],
  async run(invocation) {
    const { input, terminal, step } = invocation;
    const options = {
      queue: input.required('queue'),
      host: readHost(invocation),
      jobs: input.integer('jobs', { max: 1000 }) ?? 4,
      stalledAfterSeconds: input.integer('stalled-after', { max: 86_400 }) ?? 30,
    };
    const { runWorker } = await import('#batch/worker');
    return runWorker({ ...options, signal: step.signal, log: (entry) => terminal.log(entry) });
  },
};
