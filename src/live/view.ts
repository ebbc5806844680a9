// What the page draws of a branch: the Gantt chart around the present, the queues, and the curves so far.
import { SchedsimError } from '../base/errors.ts';
import { listed, quoted } from '../base/text.ts';
import { colouringsOf } from '../metrics/colourings.ts';
import { joined, sizeOf } from '../report/jobs/processor-ids.ts';
import type { Branch } from './branch.ts';
import type { Sample } from './history.ts';
import type { Laid } from './layout.ts';
import { type Observation, observe } from './observation.ts';
import { capacityOf, type Gap, gapsOf, planOf } from './plan.ts';
import { type QueueView, queuesOf } from './queues.ts';

/** A running job's end is its limit, since nobody knows better. */
export interface Box extends Omit<Laid, 'job'> {
  readonly job: string;
  /** An index into the view's legend. */
  readonly colour: number;
  /** More than 1 where boxes too alike to tell apart have been merged. */
  readonly jobs: number;
}

export interface View {
  readonly time: number;
  readonly from: number;
  readonly until: number;
  readonly boxes: readonly Box[];
  /** Whether jobs are missing from `boxes`, for being too many. */
  readonly partial: boolean;
  readonly capacity: ReturnType<typeof capacityOf>;
  readonly gaps: readonly Gap[];
  readonly queues: readonly QueueView[];
  /** Each colour's jobs. The samples' processors are in the same order. */
  readonly legend: Observation['classes'];
  readonly samples: readonly Sample[];
}

const PAST_SHARE = 0.45;
const MOST = { boxes: 3000, unmerged: 1000, slots: 300 };

export function viewOf(branch: Branch, window: number, colour = 'classes'): View {
  const { run, history } = branch;
  const { jobs } = run.engine;
  const colourings = colouringsOf(jobs.roster.workload);
  const term = colourings.findIndex(({ key }) => key === colour);
  if (term < 0 && colour !== 'classes') {
    const choices = listed([...colourings.map(({ key }) => key), 'classes'], 'or');
    throw new SchedsimError(`for this log, colour must be ${choices}, not ${quoted(colour)}`);
  }
  const colourOf = term < 0 ? undefined : colourings[term].colourOf;
  const [from, until] = [run.now - window * PAST_SHARE, run.now + window * (1 - PAST_SHARE)];
  const holders = jobs
    .holders()
    .filter(({ slot }) => slot < until)
    .sort((one, other) => one.slot - other.slot);
  const all = [...history.ended, ...planOf(jobs, history, holders.slice(0, MOST.slots), until)]
    .filter(({ start, end }) => end > Math.max(from, start))
    .map((box): Box => ({ ...box, job: jobs.roster.idOf(box.job), jobs: 1, colour: colourOf?.(box.job) ?? box.class }));
  const boxes = all.length > MOST.unmerged ? merged(all, from, until) : all;
  return {
    time: run.now,
    from,
    until,
    boxes: boxes.slice(0, MOST.boxes),
    partial: boxes.length > MOST.boxes || holders.length > MOST.slots || history.keptSince > from,
    capacity: capacityOf(jobs),
    gaps: gapsOf(jobs, from, until),
    queues: queuesOf(jobs, colourOf),
    legend: term < 0 ? observe(branch).classes : legendOf(branch, term),
    samples: history.samples.map(({ terms, ...sample }) =>
      term < 0 ? sample : { ...sample, processors: terms[term] },
    ),
  };
}

function legendOf({ run, history }: Branch, term: number): View['legend'] {
  const { roster } = run.engine.jobs;
  const { labels, lastIsSpare } = colouringsOf(roster.workload)[term];
  const legend = history.terms[term].map((totals, at) => ({
    label: labels[at],
    processors: totals.processors,
    meanSlowdown: history.mean('slowdown', [totals]),
  }));
  return lastIsSpare && roster.count === roster.workload.count ? legend.slice(0, -1) : legend;
}

/** Joins the boxes that would begin and end on the same pixels, and puts the largest first. */
function merged(boxes: readonly Box[], from: number, until: number): Box[] {
  const pixel = (time: number): number =>
    Math.round((300 * (Math.min(until, Math.max(from, time)) - from)) / (until - from));
  const groups = new Map<string, Box[]>();
  for (const box of boxes) {
    const key = `${box.class} ${box.colour} ${box.kind} ${pixel(box.start)} ${pixel(box.end)}`;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(box);
  }
  const sized = [...groups.values()].map((group) => {
    const ranges = joined(group.flatMap((box) => box.ranges));
    const area = (pixel(group[0].end) - pixel(group[0].start)) * sizeOf(ranges);
    return { box: group.length > 1 ? { ...group[0], jobs: group.length, ranges, nodes: undefined } : group[0], area };
  });
  return sized.sort((one, other) => other.area - one.area).map(({ box }) => box);
}
