import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { type Command, debianCommand } from '../../samples/servers/debian-packages.js';
import { onCleanup } from './cleanup.js';

const NAMES = ['chromium', 'google-chrome', 'chromium-browser'];
const FLAGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

/** Starts a headless browser until cleanup: `USERCOPY_TEST_CHROMIUM`, one on the PATH, or Debian's from the cache. */
export async function startChromium(): Promise<Browser> {
  const { path, env } = await findChromium();
  const browser = await chromium.launch({ executablePath: path, env, args: FLAGS, timeout: 150_000 });
  onCleanup(() => browser.close());
  return browser;
}

async function findChromium(): Promise<Command> {
  const directories = (process.env.PATH ?? '').split(delimiter);
  const candidates = NAMES.flatMap((name) => directories.map((directory) => join(directory, name)));
  const installed = process.env.USERCOPY_TEST_CHROMIUM || candidates.find((path) => existsSync(path));
  if (installed) return { path: installed, env: process.env };

  // Debian's `chromium` is a script that works only where it is installed, so this is the program behind it.
  const { path, env } = await debianCommand('../lib/chromium/chromium', [
    'chromium',
    'chromium-common',
    'fonts-dejavu-core',
  ]);
  const root = join(path, '../../../..');
  const libraries = (env.LD_LIBRARY_PATH ?? '')
    .split(delimiter)
    .filter(Boolean)
    .flatMap((directory) => [directory, join(directory, 'pulseaudio')]);
  // Without a font, text has no size. Fontconfig looks for the user's below XDG_DATA_HOME.
  const fonts = {
    XDG_DATA_HOME: join(root, 'usr/share'),
    FONTCONFIG_PATH: existsSync('/etc/fonts') ? '/etc/fonts' : join(root, 'etc/fonts'),
  };
  return { path, env: { ...env, ...fonts, LD_LIBRARY_PATH: libraries.join(delimiter) } };
}
