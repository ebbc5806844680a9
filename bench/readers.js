// Shows that every reader's time grows as its log does: the CPU time for N jobs and for ten times as many.
//   node bench/readers.js [N]
import { execFileSync } from 'node:child_process';
import { createWriteStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { FORMS, steadyJobs } from '../test/formats/forms.js';

const jobs = Number(process.argv[2] ?? 100_000);
const library = new URL('../dist/index.js', import.meta.url);
const READ = `
  import { readTrace } from ${JSON.stringify(library)};
  const before = process.cpuUsage();
  const { count } = await readTrace(process.argv[1]);
  const { user, system } = process.cpuUsage(before);
  console.log(JSON.stringify({ count, seconds: (user + system) / 1e6, peak: process.resourceUsage().maxRSS / 1024 }));`;

async function measure(form, count, path) {
  await pipeline(FORMS[form].write(steadyJobs(count)), createWriteStream(path, { highWaterMark: 2 ** 20 }));
  const result = JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', READ, path]));
  if (result.count !== count) throw new Error(`${form}: read ${result.count} jobs of ${count}`);
  return { ...result, size: statSync(path).size / 2 ** 20 };
}

const folder = mkdtempSync(join(tmpdir(), 'schedsim-'));
try {
  console.log(
    `| Form | ${jobs} jobs | ${10 * jobs} jobs | Ratio | Larger file | Peak memory |\n|---|--:|--:|--:|--:|--:|`,
  );
  for (const form of Object.keys(FORMS)) {
    const small = await measure(form, jobs, join(folder, 'log'));
    const large = await measure(form, 10 * jobs, join(folder, 'log'));
    const times = [small, large].map(({ seconds }) => `${seconds.toFixed(2)} s`);
    const sizes = [large.size, large.peak].map((megabytes) => `${Math.round(megabytes)} MB`);
    console.log(`| ${[form, ...times, (large.seconds / small.seconds).toFixed(1), ...sizes].join(' | ')} |`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
