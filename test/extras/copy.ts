import { type Copy, type Installation, runCli, TARGET_CONTEXT } from '../support/index.js';

/** One module of the copy's UI settings. */
export async function settingsOf({ target }: Pick<Copy, 'target'>, module: string) {
  const rows = await target.values('SELECT data FROM jsonStorage WHERE cid = @cid AND user = @user AND id = ?', [
    module,
  ]);
  return JSON.parse(String(rows[0]?.[0]));
}

/** What verify prints as differences, or as its error. */
export async function verification(
  archive: string,
  on: Installation,
  { context = TARGET_CONTEXT, user = 'anna', flags = [] as string[] } = {},
): Promise<string[]> {
  const { code, stdout, json } = await runCli(
    ['verify', archive, '--context', context, '--user', user, '--json', ...flags],
    { on },
  );
  if (code === 0) return [];
  const { differences } = json() as { differences?: { message: string }[] };
  return differences?.map(({ message }) => message) ?? [stdout];
}
