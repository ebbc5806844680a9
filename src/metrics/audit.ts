// Checks a finished schedule from its columns alone. It shares no code with the scheduler, so that it can catch it out.
import type { Schedule } from '../scheduler/schedule.ts';
import { idOf } from '../workload/workload.ts';
import { placementFaults } from './audit-nodes.ts';

const MOST_FAULTS = 10;

/** The first few ways in which the schedule is impossible. `mayNotFinish` allows for a scenario's cancelled jobs. */
export function audit(schedule: Schedule, mayNotFinish = false): string[] {
  const { workload, start, lostTrialStart, trialLength, interruptions } = schedule;
  const faults: string[] = [];
  const report = (job: number, fault: string): void => {
    if (faults.length < MOST_FAULTS) faults.push(`job ${idOf(workload, job)} ${fault}`);
  };
  if (start.length !== workload.count) return [`${start.length} jobs are scheduled, of ${workload.count}`];

  const runs = Array.from({ length: workload.count }, (): [from: number, until: number][] => []);
  const done = new Float64Array(workload.count);
  for (const { job, start: from, end, cause } of interruptions) {
    runs[job].push([from, end]);
    if (cause === 'limit') done[job] += end - from;
  }
  const changes = new Map<number, number>();
  const change = (time: number, processors: number): void => {
    changes.set(time, (changes.get(time) ?? 0) + processors);
  };
  for (const [job, attempts] of runs.entries()) {
    const trial = lostTrialStart?.[job] ?? NaN;
    if (!Number.isNaN(trial)) attempts.push([trial, trial + trialLength]);
    attempts.sort(([first], [second]) => first - second);
    if (Number.isFinite(start[job])) attempts.push([start[job] + done[job], start[job] + workload.run[job]]);
    else if (!mayNotFinish) report(job, 'never runs');

    let ready = workload.submit[job];
    for (const [from, until] of attempts) {
      if (from < workload.submit[job]) report(job, `starts at ${from}, before its submit at ${workload.submit[job]}`);
      else if (from < ready) report(job, `starts at ${from}, before its earlier run has ended`);
      ready = until;
      // On nodes, a job's runs may differ in width, and each node is checked below.
      if (schedule.placements) continue;
      change(from, -workload.procs[job]);
      change(until, workload.procs[job]);
    }
    const requested = workload.requestedStart?.[job] ?? NaN;
    if (start[job] < requested) report(job, `starts at ${start[job]}, before its requested start at ${requested}`);
  }

  let working = workload.processors;
  for (const { time, processors } of schedule.capacity) {
    change(time, processors - working);
    working = processors;
  }
  let free = workload.processors;
  for (const time of Float64Array.from(changes.keys()).sort()) {
    free += changes.get(time) ?? 0;
    if (free < 0 && faults.length < MOST_FAULTS) faults.push(`the machine is over-full by ${-free} at time ${time}`);
  }
  for (const fault of schedule.placements ? placementFaults(schedule, schedule.placements, done) : []) {
    if (faults.length === MOST_FAULTS) break;
    faults.push(fault);
  }
  return faults;
}
