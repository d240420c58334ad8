import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pythonWith } from '../support/python.js';

/** Calls a function of second-parser.py once for each list of arguments. */
export async function secondParser(name, calls) {
  const { path, env } = await pythonWith('vobject');
  const script = join(import.meta.dirname, 'second-parser.py');
  return JSON.parse(execFileSync(path, [script, name], { env, input: JSON.stringify(calls), encoding: 'utf8' }));
}

/** The cards of a file, or its one calendar. Each has a list of values for each property and component. */
export async function parseFile(...path) {
  return (await secondParser('parse', [[join(...path)]]))[0];
}
