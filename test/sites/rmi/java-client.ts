import { execFile, spawn } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { onCleanup, tempDirectory } from '../../support/index.js';

const SOURCES = join(import.meta.dirname, 'java');
const JDK_INTERNALS = ['server', 'transport', 'transport.tcp'].map(
  (name) => `--add-exports=java.rmi/sun.rmi.${name}=ALL-UNNAMED`,
);
const QUICK_START = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

/** Compiles `java/`, whose classes have the names and serial version IDs of OX's. Returns the class path. */
export async function compileClient(): Promise<string> {
  const classes = tempDirectory();
  const sources = readdirSync(SOURCES, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.java'));
  const args = [...QUICK_START.map((option) => `-J${option}`), ...JDK_INTERNALS, '-d', classes, ...sources];
  await promisify(execFile)('javac', args, { cwd: SOURCES }).catch((cause) => {
    throw new Error('Cannot compile the client. It needs a JDK, such as default-jdk-headless.', { cause });
  });
  return classes;
}

export interface JavaCall {
  /** A name, an ID, '' for a user with neither, or null. */
  readonly user?: string | number | null;
  readonly from?: number | '' | null;
  readonly to?: number | '' | null;
  readonly login?: string | null;
  readonly password?: string | null;
  /** What else the user carries. */
  readonly extra?: 'varied' | 'large' | 'deep' | 'external';
}

/** Starts a JVM that runs `Client.java` against the registry of `rmiUrl`. */
export function startClient(classes: string, rmiUrl: string, ...jvmOptions: string[]) {
  const { hostname, port } = new URL(rmiUrl);
  const args = [...QUICK_START, ...JDK_INTERNALS, ...jvmOptions, '-cp', classes, 'Client', hostname, port];
  const jvm = spawn('java', args, { stdio: ['pipe', 'pipe', 'inherit'] });
  onCleanup(() => void jvm.kill());
  const answers = createInterface({ input: jvm.stdout })[Symbol.asyncIterator]();
  async function ask(...words: unknown[]): Promise<string> {
    jvm.stdin.write(`${words.map((word) => word ?? '-').join('\t')}\n`);
    return (await answers.next()).value;
  }
  const copy = ({ user = 3, from = 1, to = 2, login = 'oxadminmaster', password = 'secret', extra }: JavaCall = {}) =>
    ask('copy', user, from, to, login, password, extra);
  return { ask, copy };
}
