import type { HostOptions } from '#batch';
import type { Invocation, Option } from '../command.js';
import {
  installationOptions,
  readInstallation,
  readTargetInstallation,
  targetInstallationOptions,
} from './installation.js';

export const queueOption: Option = {
  name: 'queue',
  value: 'URL',
  env: 'USERCOPY_QUEUE',
  description:
    'The Redis, as redis://[user:password@]host[:port][/database], or rediss:// for TLS. ' +
    'With a password, prefer the variable.',
};

/** What a batch and each of its workers are told on their own, because it never travels through the queue. */
export const hostOptions: readonly Option[] = [...installationOptions, ...targetInstallationOptions];

export function readHost(invocation: Invocation): HostOptions {
  return {
    installation: readInstallation(invocation),
    toInstallation: readTargetInstallation(invocation),
    stateDir: invocation.input.text('state-dir'),
  };
}
