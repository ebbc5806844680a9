// The right half of the Gantt chart: the running jobs up to their limits, the held slots, and what is out of use.

import { wholeNodes } from '../cluster/bands.ts';
import type { Machine } from '../cluster/machine.ts';
import { copyOf } from '../kernel/copy.ts';
import type { Ranges } from '../report/jobs/processor-ids.ts';
import type { Entry } from '../scheduler/entry.ts';
import type { Jobs } from '../scheduler/jobs/jobs.ts';
import type { NodeCapacity } from '../scheduler/resources/nodes/capacity.ts';
import { classOfEstimate } from '../workload/workload.ts';
import type { History } from './history.ts';
import { type Laid, lanesOf, lay, movedBelow } from './layout.ts';
import { closuresOf } from './slurm.ts';

/** Processors that take no job for a time. */
export interface Gap {
  readonly label: string;
  readonly start: number;
  readonly end: number;
  readonly ranges: Ranges;
}

/** The working processors from each time on, with the losses that have been announced. */
export function capacityOf({ roster, ledger, resources }: Jobs): { time: number; processors: number }[] {
  return [{ time: 0, processors: roster.workload.processors }, ...ledger.capacity, ...resources.capacity.ahead()];
}

/** Those that reach into a window, cut to it. */
export function gapsOf(jobs: Jobs, from: number, until: number): Gap[] {
  const { cluster } = jobs.roster.workload.trace;
  const within = ({ start, end }: { start: number; end: number }): boolean =>
    Math.max(start, from) < Math.min(end, until);
  const gaps = cluster ? gapsOnNodes(jobs, cluster.machine, within) : gapsInPool(jobs).filter(within);
  return gaps.map((gap) => ({ ...gap, start: Math.max(gap.start, from), end: Math.min(gap.end, until) }));
}

function gapsInPool(jobs: Jobs): Gap[] {
  const steps = capacityOf(jobs);
  const size = steps.reduce((most, { processors }) => Math.max(most, processors), 0);
  return steps.flatMap(({ time, processors }, at): Gap[] =>
    processors < size
      ? [{ label: 'unavailable', start: time, end: steps[at + 1]?.time ?? Infinity, ranges: [[processors, size]] }]
      : [],
  );
}

function outagesOf({ resources }: Jobs): NodeCapacity['outages'] {
  return (resources.capacity as NodeCapacity).outages;
}

function rangesOf(machine: Machine, nodes: readonly number[]): Ranges {
  return lanesOf(machine).whole(wholeNodes(machine, nodes));
}

function gapsOnNodes(jobs: Jobs, machine: Machine, within: (span: Pick<Gap, 'start' | 'end'>) => boolean): Gap[] {
  const outages = outagesOf(jobs).map(({ nodes, from, until }) => ({
    ...{ label: 'unavailable', start: from, end: until },
    nodes,
  }));
  return [...outages, ...closuresOf(jobs)]
    .filter(within)
    .map(({ nodes, ...gap }) => ({ ...gap, ranges: rangesOf(machine, nodes) }));
}

function overlap(one: Ranges, other: Ranges): boolean {
  return one.some(([from, until]) => other.some(([low, high]) => from < high && low < until));
}

/** A job that an announced outage would kill is drawn up to that outage. `holders` come by slot. */
export function planOf(jobs: Jobs, history: History, holders: readonly Entry[], until: number): Laid[] {
  const machine = jobs.roster.workload.trace.cluster?.machine;
  const coming = (machine ? outagesOf(jobs) : [])
    .filter(({ from }) => from > jobs.now && from < until)
    .map(({ from, nodes }) => ({ from, ranges: rangesOf(machine as Machine, nodes) }));
  let going = jobs.running.oldestFirst().map((entry) => {
    const box = history.running.get(entry.index) as Laid;
    const cuts = coming.filter(({ ranges }) => overlap(ranges, box.ranges)).map(({ from }) => from);
    return { ...box, end: Math.min(entry.start + entry.limit, ...cuts) };
  });
  const free = copyOf(history.free);
  const done: Laid[] = [];
  const endBy = (time: number): void => {
    for (const box of going.filter(({ end }) => end <= time)) {
      free.release(box.ranges);
      done.push(box);
    }
    going = going.filter(({ end }) => end > time);
  };
  const steps = machine ? [] : jobs.resources.capacity.ahead();
  const advanceTo = (time: number): void => {
    while (steps.length > 0 && steps[0].time <= time) {
      const [step] = steps.splice(0, 1);
      if (steps[0]?.time === step.time) continue;
      endBy(step.time);
      const moved = movedBelow(step.processors, step.time, going, free);
      done.push(...moved.ended);
      going = moved.going;
    }
    endBy(time);
  };
  for (const entry of holders) {
    advanceTo(entry.slot);
    going.push({
      job: entry.index,
      class: classOfEstimate(entry.estimate, jobs.settings.classes),
      start: entry.slot,
      end: entry.slot + entry.limit,
      ...lay(entry, free, machine),
      kind: entry.route === 'reservation' ? 'reservation' : 'slot',
    });
  }
  advanceTo(until);
  return done.concat(going);
}
