/** The headings of a command's help, in order. An option without a group is an everyday one, and comes before them. */
export const OPTION_GROUPS = {
  copy: 'Changes to the copy',
  team: 'Teams',
  ahead: 'Files ahead of the move',
  encryption: 'Encryption',
  consent: 'If usercopy refuses',
  rare: 'Less common',
} as const;

/** The options of `connection` and `global` are described once, and a command's help only names them. */
export type OptionGroup = keyof typeof OPTION_GROUPS | 'connection' | 'global';

export interface Option {
  /** Without dashes. `Input` finds the value under this name. */
  readonly name: string;
  readonly short?: string;
  readonly group?: OptionGroup;
  /** What the value is called. Without it the option is a flag. Shells offer files for `FILE`, directories for `DIR`. */
  readonly value?: string;
  /** The values that a shell offers. The command itself decides what it accepts. */
  readonly choices?: readonly string[];
  readonly required?: boolean;
  /** A flag with which the option is not required after all. */
  readonly unless?: string;
  readonly repeatable?: boolean;
  /** The environment variable that stands in when the option is absent. */
  readonly env?: string;
  readonly description: string;
}

export function inGroup(group: OptionGroup, options: readonly Option[]): readonly Option[] {
  return options.map((option) => ({ ...option, group }));
}
