// Taking jobs out of a run, which only a scenario does.
import type { Entry } from '../entry.ts';
import type { Interruption } from '../schedule.ts';
import type { Scheduler } from '../scheduler.ts';

/** Stops a running job. Its work is lost. */
export function interrupt(scheduler: Scheduler, entry: Entry, cause: Interruption['cause']): void {
  const { machine, ledger } = scheduler;
  ledger.interruptions.push({ job: entry.index, start: entry.start, end: machine.now, cause });
  ledger.record(entry.index, NaN, 'stranded');
  machine.observer?.('killed', entry);
  machine.ends.remove(entry);
  machine.overruns.remove(entry);
  scheduler.stop(entry);
}

export function liveJobs({ machine, queue, trials, unplacedTrials, reservations }: Scheduler): Entry[] {
  return queue.entries().concat(machine.ends.values(), trials.entries, unplacedTrials, reservations.values());
}

/** Removes the chosen jobs from wherever they wait, frees their slots, and returns them. */
export function withdrawJobs(scheduler: Scheduler, isChosen: (entry: Entry) => boolean): Entry[] {
  const { machine, queue, trials, reservations } = scheduler;
  const queued = queue.entries().filter(isChosen);
  const placed = trials.entries.filter(isChosen);
  const reserved = reservations.values().filter(isChosen);
  const withdrawn = queued.concat(placed, reserved, scheduler.unplacedTrials.filter(isChosen));
  for (const entry of queued) {
    if (entry.slot < Infinity) {
      queue.pivots.remove(entry);
      queue.vacate(entry);
    } else {
      queue.removeWaiting(entry);
    }
    queue.leave(entry);
  }
  for (const entry of placed) trials.remove(entry);
  for (const entry of reserved) reservations.remove(entry);
  for (const entry of withdrawn) if (entry.slot < Infinity) machine.giveUp(entry);
  scheduler.unplacedTrials = scheduler.unplacedTrials.filter((entry) => !isChosen(entry));
  scheduler.rulePass?.queueChanged();
  return withdrawn;
}
