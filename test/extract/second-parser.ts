import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pythonWith } from '../support/python.js';

/** It ends with its input, and so with the worker. */
async function startParser() {
  const { path, env } = await pythonWith('vobject');
  const child = spawn(path, [join(import.meta.dirname, 'second-parser.py')], {
    env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  return { input: child.stdin, answers: createInterface(child.stdout)[Symbol.asyncIterator]() };
}

let parser: ReturnType<typeof startParser> | undefined;

/** Calls a function of second-parser.py once for each list of arguments. */
export async function secondParser(name, calls) {
  parser ??= startParser();
  const { input, answers } = await parser;
  input.write(`${JSON.stringify([name, calls])}\n`);
  const { results, error } = JSON.parse((await answers.next()).value);
  if (error) throw new Error(error);
  return results;
}

/** The cards of a file, or its one calendar. Each has a list of values for each property and component. */
export async function parseFile(...path) {
  return (await secondParser('parse', [[join(...path)]]))[0];
}
