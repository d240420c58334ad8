import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onCleanup } from './cleanup.js';
import { tempDirectory } from './temp-directory.js';
import { type Ending, runWarm } from './warm-command.js';

export const CLI = fileURLToPath(new URL('../../dist/command/usercopy.js', import.meta.url));

/** Settings of the machine. With extra certificates, Node would also read them all at every start. */
const NOT_INHERITED = /^(USERCOPY_|ADMIN_PASSWORD$|NODE_EXTRA_CA_CERTS$)/;

export interface CliOptions {
  /** The installation to work on. */
  readonly on?: { readonly oxConfig: string };
  /** Default: a new directory. */
  readonly stateDir?: string;
  /** Such as `TZ`. */
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
  /** What `npm run package` has made. It runs in place of the built command, with nothing on its PATH. */
  readonly executable?: string;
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

/** Starts the built command in a new process. It is killed at cleanup if it still runs. */
export function startCli(args: Arguments, options: CliOptions = {}): RunningCli {
  const { executable, cwd } = options;
  const words = [...(executable ? [] : [CLI]), ...args.map(String)];
  const child = spawn(executable ?? process.execPath, words, { cwd, env: environment(options) });
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  child.stdout.on('data', (chunk) => stdout.push(Buffer.from(chunk)));
  child.stderr.on('data', (chunk) => stderr.push(Buffer.from(chunk)));
  // A command may end without reading its input.
  child.stdin.on('error', () => {});
  const result = once(child, 'close').then(([code, signal]) =>
    resultOf(args, { code, signal, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr) }),
  );
  onCleanup(() => child.kill('SIGKILL') && result);
  return { child, result };
}

/**
 * Runs the built command to its end, whatever its exit code. It gets a new process if it has a pipe, or a variable
 * that Node or a library might read only once. Otherwise it reuses one, which is much cheaper.
 */
export async function runCli(
  args: Arguments,
  options: CliOptions & { readonly input?: Buffer | string } = {},
): Promise<CliResult> {
  const hasPipe = options.input !== undefined || args.includes('-');
  if (
    hasPipe ||
    options.executable ||
    Object.keys(options.env ?? {}).some((name) => !/^(TZ$|USERCOPY_|AWS_)/.test(name))
  ) {
    const { child, result } = startCli(args, options);
    child.stdin.end(options.input);
    return result;
  }
  const call = { script: CLI, args: args.map(String), env: environment(options), cwd: options.cwd ?? process.cwd() };
  return resultOf(args, await runWarm(call));
}

/** Runs the built command with `--json` and returns its result. Throws with its output unless it succeeds. */
export async function cliJson(args: Arguments, options: CliOptions = {}): Promise<Record<string, unknown>> {
  const { code, stdout, stderr, json } = await runCli([...args, '--json'], options);
  if (code !== 0) throw new Error(`usercopy ${args.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
  return json();
}

function environment({ on, stateDir, env, executable }: CliOptions): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name));
  return {
    ...Object.fromEntries(inherited),
    AWS_EC2_METADATA_DISABLED: 'true',
    // Never the default: on an OX host that is a real installation.
    USERCOPY_OX_CONFIG: on?.oxConfig ?? tempDirectory(),
    USERCOPY_STATE_DIR: stateDir ?? tempDirectory(),
    ...(executable && { PATH: tempDirectory() }),
    ...env,
  };
}

/** A warning of Node's on stderr fails the test. */
function resultOf(args: Arguments, { code, signal, stdout: stdoutBytes, stderr: stderrBytes }: Ending): CliResult {
  const [stdout, stderr] = [stdoutBytes.toString(), stderrBytes.toString()];
  const warning = /^\(node:\d+\).*/m.exec(stderr);
  if (warning) throw new Error(`usercopy ${args.join(' ')} let Node print a warning: ${warning[0]}`);
  return { code, signal, stdout, stderr, stdoutBytes, json: () => JSON.parse(stdout) };
}
