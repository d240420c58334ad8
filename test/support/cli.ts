import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onCleanup } from './cleanup.js';
import { tempDirectory } from './temp-directory.js';

export const CLI = fileURLToPath(new URL('../../dist/command/usercopy.js', import.meta.url));

export interface CliOptions {
  /** The installation to work on. */
  readonly on?: { readonly oxConfig: string };
  /** Default: a new directory. */
  readonly stateDir?: string;
  /** Such as `TZ`. */
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
}

export interface CliResult {
  /** Null when a signal killed the command. */
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: string;
  readonly stderr: string;
  readonly stdoutBytes: Buffer;
  /** Stdout, parsed, for `--json`. */
  json(): Record<string, unknown>;
}

export interface RunningCli {
  /** Its stdin is open. */
  readonly child: ChildProcessWithoutNullStreams;
  readonly result: Promise<CliResult>;
}

type Arguments = readonly (string | number)[];

/** Starts the built command. It is killed at cleanup if it still runs. A warning of Node's on stderr fails the test. */
export function startCli(args: Arguments, { on, stateDir, env, cwd }: CliOptions = {}): RunningCli {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(USERCOPY_|ADMIN_PASSWORD$)/.test(name));
  const child = spawn(process.execPath, [CLI, ...args.map(String)], {
    cwd,
    env: {
      ...Object.fromEntries(inherited),
      AWS_EC2_METADATA_DISABLED: 'true',
      // Never the default: on an OX host that is a real installation.
      USERCOPY_OX_CONFIG: on?.oxConfig ?? tempDirectory(),
      USERCOPY_STATE_DIR: stateDir ?? tempDirectory(),
      ...env,
    },
  });
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  child.stdout.on('data', (chunk) => stdout.push(Buffer.from(chunk)));
  child.stderr.on('data', (chunk) => stderr.push(Buffer.from(chunk)));
  // A command may end without reading its input.
  child.stdin.on('error', () => {});
  const result = once(child, 'close').then(([code, signal]): CliResult => {
    const stdoutBytes = Buffer.concat(stdout);
    const text = stdoutBytes.toString();
    const json = () => JSON.parse(text);
    const warning = /^\(node:\d+\).*/m.exec(Buffer.concat(stderr).toString());
    if (warning) throw new Error(`usercopy ${args.join(' ')} let Node print a warning: ${warning[0]}`);
    return { code, signal, stdout: text, stderr: Buffer.concat(stderr).toString(), stdoutBytes, json };
  });
  onCleanup(() => child.kill('SIGKILL') && result);
  return { child, result };
}

/** Runs the built command to its end, whatever its exit code. */
export function runCli(
  args: Arguments,
  options: CliOptions & { readonly input?: Buffer | string } = {},
): Promise<CliResult> {
  const { child, result } = startCli(args, options);
  child.stdin.end(options.input);
  return result;
}

/** Runs the built command with `--json` and returns its result. Throws with its output unless it succeeds. */
export async function cliJson(args: Arguments, options: CliOptions = {}): Promise<Record<string, unknown>> {
  const { code, stdout, stderr, json } = await runCli([...args, '--json'], options);
  if (code !== 0) throw new Error(`usercopy ${args.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
  return json();
}
