// Timing whole processes.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const schedsim = (...args) => [here('../bin/run.js'), ...args];

/** Undefined if it passed `limit` seconds. */
export function timed(args, limit) {
  const began = performance.now();
  const { status, stdout, stderr, error } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
    timeout: limit && limit * 1000,
  });
  if (error?.code === 'ETIMEDOUT') return undefined;
  if (status !== 0) throw new Error(`node ${args.join(' ')} failed:\n${stderr}`);
  return { seconds: (performance.now() - began) / 1000, stdout, stderr };
}

/** A run of its own, since the report at exit costs a little time. */
export function withPeak(args) {
  const report = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
  const { seconds, stderr } = timed(['--import', report, ...args]);
  return { seconds, megabytes: Math.round(Math.max(...stderr.match(/^\d+$/gm)) * 0.001024) };
}

export const median = (values) => values.toSorted((one, other) => one - other)[values.length >> 1];

/** The median of each job's results. They take turns, so that a slow spell of the machine falls on all alike. */
export function medians(jobs, rounds) {
  const results = jobs.map(() => []);
  for (let round = 0; round < rounds; round++) for (const [at, job] of jobs.entries()) results[at].push(job());
  return results.map(median);
}

export function heading(title, ...columns) {
  console.log(
    `\n## ${title}\n\n| ${columns.join(' | ')} |\n|${columns.map((_, at) => (at === 0 ? '---' : '--:')).join('|')}|`,
  );
}

export const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
