// A few named checks in a plain script, for what cannot run under `npm test`.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives a command's output, or throws with it. */
export function run(command, args, options = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    ...options,
  });
  if (status !== 0)
    throw new Error(`${[command, ...args].join(' ')} gave ${error?.message ?? status}\n${stdout}${stderr}`);
  return stdout;
}

/** Each check gets a scratch folder of its own. */
export async function runChecks(title, checks) {
  let failed = 0;
  for (const [name, check] of Object.entries(checks)) {
    const folder = mkdtempSync(join(tmpdir(), 'schedsim-'));
    try {
      await check(folder);
      console.log(`ok   ${name}`);
    } catch (error) {
      failed++;
      console.log(`FAIL ${name}: ${error.message}`);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  console.log(`${title}: ${Object.keys(checks).length - failed} passed, ${failed} failed`);
  process.exitCode = failed ? 1 : 0;
}

/** Prints a table. With --write, it takes the place of the one on the page that has the same first heading. */
export function showTable(rows, page) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const table = rows
    .toSpliced(
      1,
      0,
      widths.map((width) => '-'.repeat(width)),
    )
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |\n`)
    .join('');
  console.log(table);
  const old = new RegExp(String.raw`^\| ${rows[0][0]} .*\n(\|.*\n)+`, 'm');
  if (process.argv.includes('--write')) writeFileSync(page, readFileSync(page, 'utf8').replace(old, table));
}
