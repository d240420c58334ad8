import { open, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileOutput, streamOutput } from '#archive/output';
import { UsageError } from '#errors';
import { type FindingCase, isObjectUrl } from '#move';
import { TODO_HEADER, todoLines } from '#move/report';
import type { Invocation } from '../command.js';

export interface TodoFile {
  readonly path: string;
  write(user: string, cases: AsyncIterable<readonly FindingCase[]>): Promise<void>;
  discard(): Promise<void>;
}

/** The options that name another file that the same command writes. */
const OTHER_OUTPUTS = ['output', 'map', 'html', 'keep-archive'];

/** Whether the file holds anything but an earlier list. A pipe or a device holds nothing. */
async function isForeign(path: string): Promise<boolean> {
  if (!(await stat(path).catch(() => undefined))?.isFile()) return false;
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read({ length: 100 });
    // A spreadsheet may have saved it with quotes or semicolons.
    return bytesRead > 0 && !/^\W*user\W+impact\W+code\W/.test(buffer.toString());
  } finally {
    await file.close();
  }
}

/** Opens what `--todo` names. That happens before the step, so that a wrong path does not show only after an import. */
export async function openTodoFile({ input, terminal, step }: Invocation): Promise<TodoFile | undefined> {
  const path = input.declares('todo') ? input.text('todo') : undefined;
  if (path === undefined) return undefined;
  if (isObjectUrl(path)) throw new UsageError('invalid-value', `--todo takes a path or -, not "${path}".`);
  for (const name of OTHER_OUTPUTS) {
    const other = input.declares(name) && input.text(name);
    if (other && resolve(other) === resolve(path))
      throw new UsageError('same-file', `--todo and --${name} both name ${path}. Give each its own.`);
  }
  if (path !== '-' && (await isForeign(path).catch(() => true)))
    throw new UsageError('output-exists', `${path} exists, and is no to-do list. Give --todo another name.`);
  const output =
    path === '-' ? streamOutput(terminal.reserveStdout(), step.signal) : await fileOutput(path, true, step.signal);
  return {
    path,
    discard: () => output.discard(),
    async write(user, cases) {
      async function* text() {
        yield TODO_HEADER;
        for await (const batch of cases) yield todoLines(user, batch);
      }
      await pipeline(text, output.stream);
      await output.commit();
    },
  };
}
