import { spawnSync } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// The tests start hundreds of processes. A version manager's stand-in for python3 takes longer to start than Python
// does, and reading extra certificates takes longer than starting Node.
const python = spawnSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).stdout?.trim();
const PATH = [dirname(process.execPath), python && dirname(python), process.env.PATH].filter(Boolean).join(delimiter);

export default defineConfig({
  resolve: { alias: [{ find: /^schedsim$/, replacement: fileURLToPath(new URL('src/index.ts', import.meta.url)) }] },
  test: {
    globalSetup: 'test/support/skipped.ts',
    env: { PATH, NODE_EXTRA_CA_CERTS: '' },
    include: ['test/**/*.test.ts'],
    tags: [
      {
        name: 'slow',
        description: 'Needs a browser, Redis, or many seconds. `npm test` leaves it out.',
        timeout: 600_000,
      },
    ],
    // Most tests wait for a command that they started, so a worker for each core does not crowd the machine.
    maxWorkers: '100%',
    // Loading src again for each file would take longer than most files' tests. So files share modules, and none may
    // use vi.mock.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    // No test is timed: the limit only ends one that hangs.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
