import { spawnSync } from 'node:child_process';
import { browserPath } from './chromium.ts';

/** After the run, says which tests were skipped for want of a program. */
export function teardown() {
  if (spawnSync('redis-server', ['--version']).status !== 0)
    console.log('Skipped the tests of Redis workers: redis-server is not installed.');
  if (!browserPath)
    console.log('Skipped the tests in a browser: Chromium is not installed, and CHROMIUM names no other.');
}
