// The runs in a window of a schedule, few enough to draw.

import { type Band, bandsOf, nodeNames, type Share, sharesOf, wholeNodes } from '../cluster/bands.ts';
import { type Placements, runAt } from '../cluster/placements.ts';
import { firstStartOf, runsOf, type WorkingRun } from '../scheduler/pieces.ts';
import { FATES, type Fate, type Schedule } from '../scheduler/schedule.ts';
import { isFromSlurm } from '../workload/trace.ts';
import { classOfEstimate, idOf } from '../workload/workload.ts';
import { colouringsOf } from './colourings.ts';

export interface Window {
  readonly from: number;
  readonly until: number;
}

/** On a machine of nodes: a run's CPUs on each, and the names of the first few. */
interface Site {
  readonly shares: readonly Share[];
  readonly nodes: string;
}

export interface GanttRun extends Partial<Site> {
  readonly job: string;
  readonly start: number;
  readonly end: number;
  readonly procs: number;
  readonly class: number;
  /** An index into the chart's legend, if it has one. */
  readonly colour?: number;
  readonly fate: Fate;
}

export interface Gantt extends Window {
  /** The runs that finished jobs. If there are too many to draw, the smallest are left out, and counted. */
  readonly runs: readonly GanttRun[];
  readonly leftOut: number;
  /** Present if the runs are coloured by the site's terms, and not by class. */
  readonly legend?: { readonly noun: string; readonly labels: readonly string[] };
  /** These two are there on a machine of nodes. The outages are a scenario's, cut to the window. */
  readonly bands?: readonly Band[];
  readonly outages?: readonly { start: number; end: number; shares: readonly Share[] }[];
}

const MOST_RUNS = 1500;
/** A job on part of each of many nodes is a box on each. */
const MOST_BOXES = 3000;

export function ganttOf(schedule: Schedule, bounds: readonly number[], { from, until }: Window): Gantt {
  const { workload, start, fate, placements } = schedule;
  const { count, run, estimate } = workload;
  const area = (one: WorkingRun): number => one.procs * (Math.min(until, one.end) - Math.max(from, one.start));
  const inside: WorkingRun[] = [];
  for (let job = 0; job < count; job++) {
    if (!(start[job] + run[job] > from && firstStartOf(schedule, job) < until)) continue;
    inside.push(...runsOf(schedule, job).filter((one) => one.start < until && one.end > from));
  }
  const largest = inside.toSorted((one, other) => area(other) - area(one)).slice(0, MOST_RUNS);
  const sites = placements && sitesOf(placements, largest);
  const isSite = placements !== undefined || isFromSlurm(workload.trace);
  const term = isSite ? colouringsOf(workload).find(({ isTelling }) => isTelling) : undefined;
  const runs = largest
    .slice(0, sites?.size)
    .sort((one, other) => one.start - other.start || one.job - other.job)
    .map((one) => ({
      job: idOf(workload, one.job),
      start: one.start,
      end: one.end,
      procs: one.procs,
      class: classOfEstimate(estimate[one.job], bounds),
      ...(term && { colour: term.colourOf(one.job) }),
      fate: FATES[fate[one.job]],
      ...sites?.get(one),
    }));
  const legend = term && { legend: { noun: term.noun, labels: term.labels } };
  const gantt = { from, until, runs, leftOut: inside.length - runs.length, ...legend };
  if (placements === undefined) return gantt;
  const outages = placements.outages
    .map((outage) => ({ ...outage, start: Math.max(from, outage.from), end: Math.min(until, outage.until) }))
    .filter((outage) => outage.start < outage.end)
    .map((outage) => ({ start: outage.start, end: outage.end, shares: wholeNodes(placements.machine, outage.nodes) }));
  return { ...gantt, bands: bandsOf(placements.machine), outages };
}

/** Of the first runs, until their boxes are too many. */
function sitesOf(placements: Placements, runs: readonly WorkingRun[]): Map<WorkingRun, Site> {
  const { machine } = placements;
  const sites = new Map<WorkingRun, Site>();
  let boxes = 0;
  for (const run of runs) {
    if (boxes >= MOST_BOXES) break;
    const { parts } = runAt(placements, run.place);
    const shares = sharesOf(parts);
    for (const [first, count, cpus] of shares) boxes += cpus === machine.nodes[first].cpus ? 1 : count;
    sites.set(run, { shares, nodes: nodeNames(machine, parts) });
  }
  return sites;
}
