// Notices a scenario's actions that miss the log, as they do when seconds were meant to count from its first submit.
import { counted } from '../base/text.ts';
import type { Schedule } from '../scheduler/schedule.ts';
import type { TimedChange } from '../scheduler/steering/action.ts';

export type Reach = readonly [from: number, until: number];

export function reachOf(change: TimedChange): Reach {
  const { at } = change;
  if (change.kind === 'submit') return [at, at];
  if (change.kind === 'outage') return [at, change.start + change.duration];
  return [at, change.kind === 'failure' ? at + change.duration : Infinity];
}

/** A warning, if any is due. */
export function strayActions(reaches: readonly Reach[], { workload, start }: Schedule): string[] {
  if (reaches.length === 0) return [];
  const [first] = workload.submit;
  const last = workload.record.reduce((end, _, job) => Math.max(end, start[job] + workload.run[job] || 0), first);
  const stray = reaches.filter(([from, until]) => until < first || from > last).length;
  if (stray === 0) return [];
  return [
    `The scenario has ${counted(stray, 'action')} outside the log's own jobs, which run from second ${first} to ${last}.`,
  ];
}
