// Why a waiting job is not running, read off the scheduler after a pass.
import type { Entry } from '../scheduler/entry.ts';
import { multifactor } from '../scheduler/policies/multifactor.ts';
import type { Scheduler } from '../scheduler/scheduler.ts';

export type Obstacle =
  | { readonly kind: 'refused' | 'capped' | 'full' | 'declined' | 'noBackfilling' | 'unsafe' | 'outage' }
  | { readonly kind: 'slot'; readonly holder: Entry };

function slotHolders({ queue, trials, reservations }: Scheduler): Entry[] {
  return queue.pivots.entries.concat(trials.entries, reservations.values());
}

/** For a queued job that holds no slot. Asking the policy again could change the run, so `refused` is what it last said. */
export function obstacleTo(entry: Entry, scheduler: Scheduler, refused: boolean): Obstacle {
  const { machine, rule } = scheduler;
  const { plan } = machine;
  if (refused) return { kind: rule.policy.name === multifactor.name ? 'capped' : 'refused' };
  if (plan.free < entry.procs) return { kind: 'full' };
  if (rule.policy.mayBackfill === false) return { kind: 'noBackfilling' };
  if (plan.fitsNow(entry.procs, entry.limit)) return { kind: machine.isSafeNow(entry) ? 'declined' : 'unsafe' };
  // The plan first runs short where a slot or an outage begins.
  const horizon = [Infinity];
  plan.horizons([entry.procs], 1, horizon);
  const holder = slotHolders(scheduler).find(({ slot }) => slot === horizon[0]);
  return holder === undefined ? { kind: 'outage' } : { kind: 'slot', holder };
}

/** The jobs, running or holding slots, that the plan has ending just at a time. */
export function dueToEndAt(time: number, scheduler: Scheduler): Entry[] {
  const running = scheduler.machine.ends.values().filter(({ start, limit }) => start + limit === time);
  const planned = slotHolders(scheduler).filter(({ slot, limit }) => slot + limit === time);
  return running.concat(planned).sort((first, second) => first.arrival - second.arrival);
}
