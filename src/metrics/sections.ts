// The measures that apply only to some replays. Each function gives its section, or nothing.

import { earlierRuns } from '../cluster/placements.ts';
import { firstStartOf } from '../scheduler/pieces.ts';
import { FATES, type Fate, type Schedule } from '../scheduler/schedule.ts';
import type { Workload } from '../workload/workload.ts';
import type { Measures } from './measures.ts';

/** How much later than requested each measured reservation started. */
export function reservationDelays(schedule: Schedule): number[] {
  const { requestedStart, warmUp, count } = schedule.workload;
  const delays: number[] = [];
  for (let job = warmUp; requestedStart !== undefined && job < count; job++) {
    if (!Number.isNaN(requestedStart[job] + schedule.start[job]))
      delays.push(firstStartOf(schedule, job) - requestedStart[job]);
  }
  return delays;
}

export function reservationsOf(schedule: Schedule): Pick<Measures, 'reservations'> {
  const { requestedStart, warmUp } = schedule.workload;
  if (requestedStart === undefined) return {};
  const code = FATES.indexOf('stranded');
  const stranded = schedule.fate.filter(
    (fate, job) => fate === code && job >= warmUp && requestedStart[job] >= 0,
  ).length;
  const delays = reservationDelays(schedule);
  const missed = delays.filter((delay) => delay > 0);
  const any = missed.length > 0;
  return {
    reservations: {
      requested: delays.length + stranded,
      missed: missed.length + stranded,
      meanDelay: any ? missed.reduce((sum, delay) => sum + delay) / missed.length : null,
      maxDelay: any ? missed.reduce((most, delay) => Math.max(most, delay)) : null,
    },
  };
}

function countOf({ fate }: Schedule, wanted: Fate): number {
  const code = FATES.indexOf(wanted);
  let count = 0;
  for (let job = fate.indexOf(code); job >= 0; job = fate.indexOf(code, job + 1)) count++;
  return count;
}

/** The processors of a run that was lost. On unlike nodes they may differ from those of the job's last. */
function lostWidths({ workload, placements }: Schedule): (job: number, start: number) => number {
  const earlier = placements && earlierRuns(placements);
  return (job, start) => earlier?.get(`${job} ${start}`)?.procs ?? workload.procs[job];
}

export function trialsOf(schedule: Schedule, available: number): Pick<Measures, 'trials'> {
  const { lostTrialStart, trialLength, workload } = schedule;
  if (lostTrialStart === undefined) return {};
  const widthOf = lostWidths(schedule);
  let ranOut = 0;
  let lostWork = 0;
  for (let job = 0; job < workload.count; job++) {
    if (Number.isNaN(lostTrialStart[job])) continue;
    ranOut++;
    lostWork += widthOf(job, lostTrialStart[job]) * trialLength;
  }
  const finished = countOf(schedule, 'trial');
  return { trials: { tried: ranOut + finished, finished, lostWork, lostShare: lostWork / available } };
}

export function disruptionOf(schedule: Schedule): Pick<Measures, 'disruption'> {
  const { capacity } = schedule;
  // A piece's work is lost only if its job never finishes.
  const interruptions = schedule.interruptions.filter(
    ({ job, cause }) => cause !== 'limit' || Number.isNaN(schedule.start[job]),
  );
  const cancelled = countOf(schedule, 'cancelled');
  const stranded = countOf(schedule, 'stranded');
  if (capacity.length + interruptions.length + cancelled + stranded === 0) return {};
  const killed = interruptions.filter(({ cause }) => cause === 'failure').length;
  const widthOf = lostWidths(schedule);
  const lostWork = interruptions.reduce((sum, { job, start, end }) => sum + widthOf(job, start) * (end - start), 0);
  const preempted = interruptions.filter(({ cause }) => cause === 'preemption').length;
  return { disruption: { killed, cancelled, stranded, lostWork, ...(preempted > 0 && { preempted }) } };
}

export function driftOf({ workload }: Schedule, logged: Workload): NonNullable<Measures['drift']> {
  let total = 0;
  let earliest = Infinity;
  let latest = -Infinity;
  for (let job = 0; job < logged.count; job++) {
    const drift = workload.submit[job] - logged.submit[job];
    total += drift;
    earliest = Math.min(earliest, drift);
    latest = Math.max(latest, drift);
  }
  return { mean: total / logged.count, earliest, latest };
}
