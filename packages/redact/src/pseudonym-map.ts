import { realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { fileOutput } from '#archive/output';
import { UsageError } from '#errors';
import { inert, isObjectUrl } from '#move';

type Listed = Map<string, string>;

interface MapOptions {
  readonly map?: string | undefined;
  readonly force?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
}

async function placeOf(path: string): Promise<string> {
  const inRealDirectory = async () => join(await realpath(dirname(path)), basename(path));
  return realpath(path)
    .catch(inRealDirectory)
    .catch(() => resolve(path));
}

/** Even `--force` must not let a redaction destroy its original, or put the map where the archive is expected. */
export async function refuseSamePlace(files: Readonly<Record<string, unknown>>): Promise<void> {
  const seen = new Map<string, string>();
  for (const [what, path] of Object.entries(files)) {
    if (typeof path !== 'string') continue;
    const place = await placeOf(path);
    const other = seen.get(place);
    if (other) throw new UsageError('same-file', `"${path}" is both the ${other} and the ${what}. Name another file.`);
    seen.set(place, what);
  }
}

function* jsonLines(listed: Listed): Generator<string> {
  let separator = '';
  yield '[';
  for (const [original, pseudonym] of listed) {
    yield `${separator}\n${JSON.stringify({ pseudonym, original })}`;
    separator = ',';
  }
  yield '\n]\n';
}

async function csvLines(listed: Listed): Promise<Iterable<string>> {
  const { stringify } = await import('csv-stringify/sync');
  return (function* () {
    // Without the byte-order mark, Excel does not read UTF-8.
    yield '\ufeffpseudonym,original\n';
    for (const [original, pseudonym] of listed)
      yield stringify([[pseudonym, original].map(inert)], { escape_formulas: true, quoted: true });
  })();
}

/**
 * Lets `redact` fill a map, if one is asked for. `redact` calls `save` before it completes its archive, so that no
 * archive is left without its map. The file appears once `redact` has succeeded.
 */
export async function withPseudonymMap<T>(
  { map, force = false, signal = new AbortController().signal }: MapOptions,
  redact: (listed: Listed | undefined, save: () => Promise<void>) => Promise<T>,
): Promise<T> {
  if (map === undefined) return redact(undefined, async () => {});
  if (map === '-' || isObjectUrl(map))
    throw new UsageError('invalid-value', 'The map undoes the redaction and stays on this host. Give --map a path.');
  const output = await fileOutput(map, force, signal);
  output.stream.on('error', () => {});
  const listed: Listed = new Map();
  const save = async () =>
    pipeline(Readable.from(/\.csv$/i.test(map) ? await csvLines(listed) : jsonLines(listed)), output.stream);
  try {
    const result = await redact(listed, save);
    await output.commit();
    return result;
  } catch (error) {
    await output.discard();
    throw error;
  }
}
