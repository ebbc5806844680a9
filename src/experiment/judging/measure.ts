// What a comparison judges by: a value for each job, and the statistic that sums those up. Lower is always better.
import { causeOf, SchedsimError } from '../../base/errors.ts';
import { flagName } from '../../base/options.ts';
import { listed, quoted } from '../../base/text.ts';
import type { Measures, NamedGroup } from '../../metrics/measures.ts';
import { boundedSlowdownOf, slowdownOf } from '../../metrics/slowdown.ts';
import { type ScheduledJob, scheduledJob } from '../../replay/result.ts';
import { type Schedule, waitOf } from '../../scheduler/schedule.ts';

/** A user's measure is the mean of this over the measured jobs. It must give a finite number from 0 up. */
export type JobMeasure = (job: ScheduledJob) => number;

/** A measure as results name it. Only one from a file has a hash. */
export interface MeasureRecord {
  readonly name: string;
  /** As in a sentence: "mean wait". */
  readonly label: string;
  readonly inSeconds: boolean;
  readonly sha256?: string;
  /** As for a policy. */
  readonly inline?: number;
}

export interface Measure {
  readonly record: MeasureRecord;
  readonly statistic: 'mean' | 'p95';
  /** For a measure that needs no more of a job than this. */
  readonly valueOfJob?: (wait: number, run: number) => number;
  /** The values of some finished jobs, in their order. `bounds` are those of the classes. */
  valuesOf(schedule: Schedule, jobs: Int32Array, bounds: readonly number[]): Float64Array;
}

interface Row extends Pick<MeasureRecord, 'label' | 'inSeconds'> {
  /** How `--measure` works it out for any jobs. One job's value has no interval over periods, and so has none of this. */
  readonly judged?: readonly [Measure['statistic'], NonNullable<Measure['valueOfJob']>];
  /** Where `--at-most` finds it among a run's figures. */
  readonly ofAll: (measures: Pick<Measures, 'wait' | 'slowdown' | 'boundedSlowdown' | 'meanResponse'>) => number;
  readonly ofPartition: Exclude<keyof NamedGroup, 'name'>;
}

const ROWS = {
  slowdown: {
    label: 'mean slowdown',
    inSeconds: false,
    judged: ['mean', slowdownOf],
    ofAll: ({ slowdown }) => slowdown.mean,
    ofPartition: 'meanSlowdown',
  },
  boundedSlowdown: {
    label: 'mean bounded slowdown',
    inSeconds: false,
    judged: ['mean', boundedSlowdownOf],
    ofAll: ({ boundedSlowdown }) => boundedSlowdown.mean,
    ofPartition: 'meanBoundedSlowdown',
  },
  wait: {
    label: 'mean wait',
    inSeconds: true,
    judged: ['mean', (wait) => wait],
    ofAll: ({ wait }) => wait.mean,
    ofPartition: 'meanWait',
  },
  p95Wait: {
    label: '95th percentile wait',
    inSeconds: true,
    judged: ['p95', (wait) => wait],
    ofAll: ({ wait }) => wait.p95,
    ofPartition: 'p95Wait',
  },
  response: {
    label: 'mean response time',
    inSeconds: true,
    judged: ['mean', (wait, run) => wait + run],
    ofAll: ({ meanResponse }) => meanResponse,
    ofPartition: 'meanResponse',
  },
  longestWait: { label: 'longest wait', inSeconds: true, ofAll: ({ wait }) => wait.max, ofPartition: 'maxWait' },
} satisfies Record<string, Row>;

export type Figure = keyof typeof ROWS;

/** All that `--measure` and `--at-most` know by name. */
export const FIGURES: Readonly<Record<Figure, Row>> = ROWS;

export const MEASURES: readonly Measure[] = Object.entries(FIGURES).flatMap(([name, { label, inSeconds, judged }]) => {
  if (!judged) return [];
  const [statistic, valueOfJob] = judged;
  const valuesOf = (schedule: Schedule, jobs: Int32Array): Float64Array => {
    const values = new Float64Array(jobs.length);
    const { run } = schedule.workload;
    for (let at = 0; at < jobs.length; at++) values[at] = valueOfJob(waitOf(schedule, jobs[at]), run[jobs[at]]);
    return values;
  };
  return { record: { name: flagName(name), label, inSeconds }, statistic, valueOfJob, valuesOf };
});

export const SLOWDOWN = measureNamed('slowdown');

export function measureNamed(name: string): Measure {
  const found = MEASURES.find(({ record }) => record.name === name);
  if (found) return found;
  const names = MEASURES.map(({ record }) => record.name);
  const cause = Object.keys(FIGURES).some((figure) => flagName(figure) === name)
    ? `${name} is one job's, so it can be a limit but no verdict can rest on it`
    : `there is no measure ${quoted(name)}`;
  throw new SchedsimError(`${cause}; give one of ${listed(names, 'or')}, or a file such as ./mine.ts`);
}

/** `fresh` is asked for the function once for each schedule. */
export function customMeasure(name: string, fresh: () => JobMeasure, sha256?: string): Measure {
  const valuesOf = (schedule: Schedule, jobs: Int32Array, bounds: readonly number[]): Float64Array => {
    const measure = fresh();
    return Float64Array.from(jobs, (at) => {
      const job = scheduledJob(schedule, at, bounds);
      let value: unknown;
      try {
        value = measure(job);
      } catch (error) {
        throw new SchedsimError(`the measure ${name} threw on job ${job.id}: ${causeOf(error)}`, { cause: error });
      }
      if (typeof value === 'number' && value >= 0 && value < Infinity) return value;
      throw new SchedsimError(
        `the measure ${name} must give a finite number from 0 up, but gave ${quoted(value)} for job ${job.id}`,
      );
    });
  };
  const record = { name, label: `mean ${name}`, inSeconds: false, ...(sha256 !== undefined && { sha256 }) };
  return { record, statistic: 'mean', valuesOf };
}
