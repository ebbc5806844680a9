// A Batsim workload, with one delay profile for each run time.
import { counted } from '../../base/text.ts';
import { inPieces, type Writer, warnOfLostRequests } from '../output.ts';

/** Version 4 and version 5 differ only in what they call the profile. */
export function batsimWriter(type: 'delay' | 'DelayProfile'): Writer {
  return function* (jobs, warn) {
    const { trace, count, processors, record } = jobs;
    const { id, submit, run, procs, estimate } = trace.records;
    warnOfLostRequests(jobs, 'A Batsim workload', warn);
    const instant = record.filter((at) => run[at] === 0).length;
    if (instant > 0)
      warn(`A delay must be positive, so a run time of 0 is written as 1s (${counted(instant, 'job')}).`);
    const delayOf = (job: number): number => run[record[job]] || 1;
    const delays = new Float64Array(count).map((_, job) => delayOf(job)).sort();
    const distinct = delays.filter((delay, at) => at === 0 || delay !== delays[at - 1]);
    const repeats = repeatedIds(Array.from(record, (at) => String(id[at])));
    if (repeats.size > 0)
      warn(`Batsim needs a different id for each job, so repeats get a suffix (${counted(repeats.size, 'job')}).`);

    const description = [...trace.header, 'Converted by schedsim'].join('\n');
    yield `{\n  "description": ${JSON.stringify(description)},\n  "nb_res": ${processors},\n  "jobs": [\n`;
    yield* inPieces(count, (job) => {
      const at = record[job];
      const entry = {
        id: repeats.get(job) ?? String(id[at]),
        subtime: submit[at],
        res: procs[at],
        profile: `delay_${delayOf(job)}`,
        walltime: estimate[at] > 0 ? estimate[at] : undefined,
      };
      return `    ${JSON.stringify(entry)}${job + 1 < count ? ',' : ''}\n`;
    });
    yield '  ],\n  "profiles": {\n';
    yield* inPieces(distinct.length, (at) => {
      const delay = distinct[at];
      return `    "delay_${delay}": ${JSON.stringify({ type, delay })}${at + 1 < distinct.length ? ',' : ''}\n`;
    });
    yield '  }\n}\n';
  };
}

/** By job, a new id for each that shares an earlier one's, as a requeued job does: 7, 7~2, 7~3. */
function repeatedIds(ids: readonly string[]): Map<number, string> {
  const order = Int32Array.from(ids.keys()).sort((one, other) =>
    ids[one] < ids[other] ? -1 : ids[one] > ids[other] ? 1 : one - other,
  );
  let mark = '~';
  while (ids.some((id) => id.includes(mark))) mark += '~';
  const renamed = new Map<number, string>();
  for (let at = 1, attempt = 1; at < order.length; at++) {
    attempt = ids[order[at]] === ids[order[at - 1]] ? attempt + 1 : 1;
    if (attempt > 1) renamed.set(order[at], `${ids[order[at]]}${mark}${attempt}`);
  }
  return renamed;
}
