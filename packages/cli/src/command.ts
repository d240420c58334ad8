import type { StepOptions } from '#move';
import type { Input } from './input.js';
import type { Option } from './option.js';
import type { Line } from './output/line.js';
import type { Terminal } from './output/terminal.js';

export type { Option };

export interface Argument {
  /** In capitals, such as `FILE`. Every argument is required. */
  readonly name: string;
  /** The words that a shell offers. Without them it offers files. */
  readonly choices?: readonly string[];
  readonly description: string;
}

export interface Example {
  readonly description: string;
  readonly command: string;
}

export interface Invocation {
  readonly input: Input;
  readonly terminal: Terminal;
  /** Spread into a step's options: the interrupt signal and the progress display. */
  readonly step: Pick<StepOptions, 'onProgress'> & { readonly signal: AbortSignal };
}

export interface Outcome {
  /** The fields of the `--json` object, beside `ok`. */
  readonly data: object;
  /** The same for people. Lines may hold any text: the terminal makes them harmless. */
  readonly lines: Iterable<Line>;
  /** Set when there is a result to show although the command did not succeed. It decides the exit code. */
  readonly error?: Error | undefined;
}

/** What `--help`, the man pages, the completions and docs/commands.md say about a command. */
export interface Description {
  readonly name: string;
  readonly summary: string;
  /** What follows the command's name in the usage line, before `[options]`. */
  readonly usage: string;
  readonly paragraphs: readonly string[];
  readonly arguments?: readonly Argument[];
  readonly options: readonly Option[];
  readonly examples: readonly Example[];
}

/** `--help` loads every command's file, so `run` imports the library and its view with `await import`. */
export interface Command extends Description {
  run(invocation: Invocation): Promise<Outcome>;
}

/** Commands that the overview lists together. */
export interface CommandGroup {
  readonly title: string;
  readonly commands: readonly Command[];
}
