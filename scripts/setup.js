// Makes a checkout ready to run: installs the build tools if they are missing, then builds.
// npm calls this before `start` and `test`, and as `prepare` when it packs or installs the package.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

if (!existsSync(`${root}node_modules/rolldown`)) {
  // Under `npm install -g`, npm's own settings would send the build tools to the global folder.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_config_(global|prefix|location|dry_run)$/i.test(name)),
  );
  const install = 'npm ci --ignore-scripts --include=dev --no-audit --no-fund';
  const { status } = spawnSync(install, { cwd: root, env, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}
await import('./build.js');
