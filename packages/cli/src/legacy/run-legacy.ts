import { InterruptedError, messageOf, UsageError, UsercopyError } from '#errors';
import { type CopyResult, toolVersion, withSite } from '#move';
import { isMasterAuthenticationDisabled } from '#ox/master-credentials';
import { authenticate, type CallOptions, OxException, runOxCall } from '#soap';
import type { Input } from '../input.js';
import { watchInterrupts } from '../interrupts.js';
import { readLimits } from '../options/archive.js';
import { readIncluded } from '../options/choices.js';
import { globalOptions } from '../options/global.js';
import { readInstallation } from '../options/installation.js';
import { showFailure, stackLines } from '../output/failure.js';
import { ProgressDisplay } from '../output/progress.js';
import { Terminal } from '../output/terminal.js';
import { legacyHelp } from '../reference/help.js';
import { changeLines, reportLines } from '../views/report.js';
import { hasOption, readWords } from '../words.js';
import { legacyDescription } from './description.js';
import { EXIT_BY_EXCEPTION, LEGACY_EXIT } from './exit-codes.js';
import { readLegacyCall, readLegacyInput } from './read-legacy-call.js';

const MAX_TIMER_MS = 2 ** 31 - 1;
const EXIT_BY_CODE: Readonly<Record<string, number>> = {
  'missing-option': LEGACY_EXIT.missingOption,
  'invalid-value': LEGACY_EXIT.illegalValue,
  'unknown-kind': LEGACY_EXIT.illegalValue,
  'repeated-option': LEGACY_EXIT.illegalValue,
  'unknown-option': LEGACY_EXIT.unknownOption,
};

/** The command line of OX's own tool. Returns its exit code. */
export async function runLegacy(argv: readonly string[]): Promise<number> {
  const options = [...legacyDescription.options, ...globalOptions];
  const words = readWords(argv, options, { greedy: true });
  const given = (name: string) => hasOption(words, name);
  const terminal = new Terminal(argv, { json: given('json'), quiet: given('quiet'), verbose: given('verbose') });
  const interrupts = watchInterrupts(terminal);
  try {
    const input = readLegacyInput(words, options);
    if (given('help')) terminal.result({ ok: true }, legacyHelp());
    else if (given('version')) terminal.result({ ok: true, version: toolVersion() }, [`usercopy ${toolVersion()}`]);
    else if (given('environment')) showEnvironment(terminal);
    else await copy(input, terminal, interrupts.signal);
    return terminal.close(0);
  } catch (caught) {
    const refused = caught instanceof OxException && caught.exception === 'InvalidCredentialsException';
    const error =
      refused && !given('adminuser') && !given('adminpass')
        ? new UsageError('missing-option', 'Options "adminuser, adminpass" missing')
        : caught;
    if (terminal.json) showFailure(terminal, error);
    else showLegacyFailure(terminal, error, given('nonl'));
    return terminal.close(interrupts.exitCode() ?? exitCodeOf(error));
  }
}

async function copy(input: Input, terminal: Terminal, interrupt: AbortSignal): Promise<void> {
  const seconds = input.integer('responsetimeout', { min: 0 });
  const call = readLegacyCall(input);
  const installation = readInstallation({ input, terminal });
  if (!/^(rmi:\/\/)?((localhost|127\.0\.0\.1)(:\d+)?\/?)?$/.test(process.env.RMI_HOSTNAME?.trim() ?? '')) {
    terminal.note('RMI_HOSTNAME has no effect: usercopy works on the installation in the configuration directory.');
  }
  const stop = new AbortController();
  interrupt.addEventListener('abort', () => stop.abort(interrupt.reason));
  const timeout = new InterruptedError('response-timeout', `The response timeout of ${seconds} s has passed.`);
  if (seconds) setTimeout(() => stop.abort(timeout), Math.min(seconds * 1000, MAX_TIMER_MS)).unref();
  const progress = new ProgressDisplay(terminal);

  const options: Omit<CallOptions, 'site'> = {
    stateDir: input.text('state-dir'),
    include: await readIncluded(input),
    limits: readLimits(input),
    signal: stop.signal,
    // Scripts that read both streams expect no progress lines.
    onProgress: process.stderr.isTTY || terminal.verbose ? progress.update.bind(progress) : undefined,
    async authenticate(auth) {
      if (!(await isMasterAuthenticationDisabled(installation.oxConfig)))
        await authenticate(auth, installation.oxConfig);
    },
  };
  const result = await withSite(installation, (site) => runOxCall(call, { ...options, site })).catch(
    (error: unknown) => {
      if (stop.signal.reason !== timeout || !(error instanceof OxException) || error.code !== 'remote') throw error;
      const message = error.message.includes(timeout.message) ? error.message : `${timeout.message} ${error.message}`;
      throw new OxException('RemoteException', message, { cause: error });
    },
  );

  // Stdout is OX's one line, and it comes last. What did not come along is still said.
  const report = [...changeLines(result), ...(result.report.length > 0 ? reportLines(result.report) : [])];
  if (!terminal.json && !terminal.quiet) terminal.errorLines(report.slice(1));
  // Even --quiet shows this, since the caller is about to delete the original.
  if (!terminal.json) terminal.errorLines(sourceWarning(result));
  const route = `from context ${call.src?.id} to context ${call.dest?.id}`;
  const line = `user ${call.user?.name ?? call.user?.id} copied ${route} with new user id ${result.userId}`;
  terminal.result({ ok: true, ...result }, [line]);
}

function sourceWarning({ sourceVerification }: CopyResult): string[] {
  if (!sourceVerification || sourceVerification.equal) return [];
  return [
    'Warning: the original has changed during the copy, and the copy lacks those changes. Keep the original.',
    ...sourceVerification.differences.map(({ message }) => `  - ${message}`),
  ];
}

function showEnvironment(terminal: Terminal): void {
  const value = (name: string, fallback: string) => process.env[name]?.trim() || fallback;
  const secret = (name: string) => (value(name, '') ? '***' : '<NOT SET>');
  const environment = {
    ADMIN_PASSWORD: secret('ADMIN_PASSWORD'),
    RMI_HOSTNAME: value('RMI_HOSTNAME', 'rmi://localhost:1099/'),
    COMMANDLINE_TIMEZONE: value('COMMANDLINE_TIMEZONE', 'GMT'),
    COMMANDLINE_DATEFORMAT: value('COMMANDLINE_DATEFORMAT', 'yyyy-MM-dd'),
    NEW_USER_PASSWORD: secret('NEW_USER_PASSWORD'),
  };
  const lines = Object.entries(environment).map(([name, text]) => `${name}=${text}`);
  terminal.result({ ok: true, environment }, [...lines, 'Only ADMIN_PASSWORD has an effect on usercopy.']);
}

function showLegacyFailure(terminal: Terminal, error: unknown, oneLine: boolean): void {
  if (error instanceof UsageError && error.code === 'invalid-id') {
    terminal.errorLines([error.message]);
  } else if (error instanceof UsageError) {
    terminal.errorLines([`Error: ${error.message}`]);
    if (error.code in EXIT_BY_CODE) terminal.result({}, legacyHelp());
  } else {
    // Whoever runs this can look at mpasswd anyway, so they are told what is wrong with it.
    const cause = error instanceof OxException && error.code === 'invalid-credentials' ? error.cause : undefined;
    const lines = [messageOf(error), ...(cause instanceof UsercopyError ? [cause.message] : [])];
    terminal.errorLines(
      oneLine ? [`Server response: ${lines.join(' ')}`] : ['Server response:', ...lines.map((line) => ` ${line}`)],
    );
  }
  if (terminal.verbose) terminal.errorLines(stackLines(error));
}

function exitCodeOf(error: unknown): number {
  if (error instanceof OxException) return EXIT_BY_EXCEPTION[error.exception];
  return (error instanceof UsageError && EXIT_BY_CODE[error.code]) || LEGACY_EXIT.failed;
}
