import { UsageError } from '#errors';
import type { InstallationOptions } from '#ox';
import { readSecretConfiguration, type SecretConfiguration, secretConfigurationOf } from '#ox/secrets';
import type { SourceSecrets } from '../options.js';

export interface SecretOptions extends SourceSecrets {
  readonly installation?: InstallationOptions | undefined;
  /** Set by a copy, which knows its source. */
  readonly sourceInstallation?: InstallationOptions | undefined;
}

export interface Configurations {
  /** Undefined if nobody has said anything about the source. */
  readonly source: SecretConfiguration | undefined;
  readonly target: SecretConfiguration;
}

async function readSource(directory: string): Promise<SecretConfiguration> {
  const configuration = await readSecretConfiguration(directory).catch((error) => {
    if (error instanceof UsageError && error.code === 'ox-config-not-found') return undefined;
    throw error;
  });
  if (configuration?.user) return configuration;
  const cause = configuration
    ? `${directory} lacks secret.properties or, in UTF-8, the secrets file that it names, or they have a {{variable}} that is not set here`
    : `There is no directory ${directory}`;
  throw new UsageError(
    'source-config-unusable',
    `${cause}. Give --source-ox-config the source's configuration directory, or a copy of it.`,
  );
}

export async function readConfigurations(options: SecretOptions): Promise<Configurations> {
  const { sourceOxConfig, sourceInstallation, installation } = options;
  return {
    source:
      sourceOxConfig === undefined
        ? sourceInstallation && (await secretConfigurationOf(sourceInstallation))
        : await readSource(sourceOxConfig),
    target: await secretConfigurationOf(installation),
  };
}
