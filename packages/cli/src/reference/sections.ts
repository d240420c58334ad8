import type { Description } from '../command.js';
import { OPTION_GROUPS, type Option, type OptionGroup } from '../option.js';
import { globalOptions } from '../options/global.js';
import { installationOptions, targetInstallationOptions } from '../options/installation.js';

export type Definition = readonly [term: string, text: string];

/** Options under a heading, as the help, the man pages and the manual all show them. */
export interface Section {
  readonly title: string;
  readonly definitions: readonly Definition[];
}

export const globalSection = section('Global options', globalOptions, 'global');

export const connectionSections: readonly Section[] = [
  section('The installation', [...globalOptions, ...installationOptions], 'connection'),
  section('The target, if it is another installation', targetInstallationOptions, 'connection'),
];

export function usageLine({ name, usage }: Description): string {
  return ['usercopy', name, usage, '[options]'].filter((part) => part !== '').join(' ');
}

export function optionDefinition({ name, short, value, repeatable, env, description }: Option): Definition {
  return [
    `${short ? `-${short}, ` : ''}--${name}${value ? ` ${value}` : ''}`,
    `${description}${repeatable ? ' Can be repeated.' : ''}${env ? ` Variable: ${env}.` : ''}`,
  ];
}

/** A command's arguments and everyday options, and then each of its groups. */
export function ownSections(command: Description): Section[] {
  const everyday = {
    title: command.arguments ? 'Arguments and options' : 'Options',
    definitions: [
      ...(command.arguments ?? []).map(({ name, description }): Definition => [name, description]),
      ...section('', command.options, undefined).definitions,
    ],
  };
  const groups = Object.entries(OPTION_GROUPS).map(([group, title]) =>
    section(title, command.options, group as OptionGroup),
  );
  return [everyday, ...groups].filter(({ definitions }) => definitions.length > 0);
}

/** Empty for a command that needs no installation. */
export function connectionNames({ options }: Description): string[] {
  if (!options.some(({ group }) => group === 'connection')) return [];
  return [...globalOptions, ...options].filter(({ group }) => group === 'connection').map(({ name }) => `--${name}`);
}

function section(title: string, options: readonly Option[], group: OptionGroup | undefined): Section {
  return { title, definitions: options.filter((option) => option.group === group).map(optionDefinition) };
}
