import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** CHROMIUM names a browser; otherwise it is looked for on the PATH. */
export const browserPath =
  process.env.CHROMIUM ??
  ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);

export async function launchBrowser() {
  const { chromium } = await import('playwright-core');
  const quiet = [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  return chromium.launch({ executablePath: browserPath, args: quiet });
}
