import { UsageError } from '#errors';
import type { Option } from './option.js';

/** The arguments and options of one call, exactly as typed. Asking for an undeclared name is a programming error. */
export class Input {
  readonly #options: readonly Option[];
  readonly #values: ReadonlyMap<string, readonly string[]>;

  /** `values` has an entry for each argument, and for each option that was given. */
  constructor(options: readonly Option[], values: ReadonlyMap<string, readonly string[]>) {
    this.#options = options;
    this.#values = values;
  }

  /** Whether the command has this option at all. */
  declares(name: string): boolean {
    return this.#options.some((option) => option.name === name);
  }

  argument(name: string): string {
    const value = this.#values.get(name)?.[0];
    if (value === undefined) throw new Error(`The command has no argument ${name}.`);
    return value;
  }

  /** Whether the option is on the command line. */
  flag(name: string): boolean {
    return this.#values.has(this.#option(name).name);
  }

  /** The options that are on the command line, each with its values. */
  typed(): (readonly [option: Option, values: readonly string[]])[] {
    return this.#options.flatMap((option) => {
      const values = this.#values.get(option.name);
      return values ? [[option, values] as const] : [];
    });
  }

  /** Every value of a repeatable option. */
  all(name: string): readonly string[] {
    const { env } = this.#option(name);
    const fallback = env === undefined ? undefined : process.env[env];
    return this.#values.get(name) ?? (fallback ? [fallback] : []);
  }

  text(name: string): string | undefined {
    return this.all(name)[0];
  }

  required(name: string): string {
    const value = this.text(name);
    if (value === undefined) throw new UsageError('missing-option', `The option --${name} is missing.`);
    return value;
  }

  /** Values that are separated by commas, given by repeating the option, or both. */
  list(name: string): readonly string[] | undefined {
    const items = this.all(name).flatMap((value) => value.split(',').map((item) => item.trim()));
    return items.length === 0 ? undefined : items.filter((item) => item !== '');
  }

  integer(name: string, { min = 1, max = 2 ** 32 - 1 } = {}): number | undefined {
    const value = this.text(name);
    if (value === undefined) return undefined;
    if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw new UsageError('invalid-value', `--${name} takes a whole number from ${min} to ${max}, not "${value}".`);
  }

  /** Values of the form `NAME=VALUE`. */
  pairs(name: string): Record<string, string> | undefined {
    const pairs = new Map<string, string>();
    for (const text of this.all(name)) {
      const [, key, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
      if (key === undefined || value === undefined) {
        throw new UsageError('invalid-value', `--${name} takes ${this.#option(name).value}, not "${text}".`);
      }
      if (pairs.has(key)) throw new UsageError('repeated-option', `--${name} names "${key}" twice. Give it once.`);
      pairs.set(key, value);
    }
    return pairs.size === 0 ? undefined : Object.fromEntries(pairs);
  }

  #option(name: string): Option {
    const option = this.#options.find((candidate) => candidate.name === name);
    if (!option) throw new Error(`The command has no option --${name}.`);
    return option;
  }
}
