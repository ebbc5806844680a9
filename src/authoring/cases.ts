// Small workloads made to find a policy's faults.
import type { Machine } from '../cluster/machine.ts';
import { Columns } from '../formats/columns.ts';
import { type PlainJob, plainSwf } from '../formats/swf/plain.ts';
import type { RandomStream } from '../kernel/random.ts';
import { onMachine } from '../replay/machine.ts';
import type { ReplayOptions } from '../replay/settings.ts';
import type { Trace } from '../workload/trace.ts';

export interface TestCase {
  readonly processors: number;
  /** In order of submit. Their ids count from 1. */
  readonly jobs: readonly PlainJob[];
  readonly options: Omit<ReplayOptions, 'policy' | 'params' | 'scenario' | 'machine'>;
}

export function traceOf({ processors, jobs }: Pick<TestCase, 'processors' | 'jobs'>): Trace {
  const columns = new Columns((cause) => new Error(cause));
  for (const job of jobs) {
    const at = columns.append();
    columns.id[at] = at + 1;
    columns.submit[at] = job.submit;
    columns.run[at] = job.run;
    columns.procs[at] = job.procs;
    columns.estimate[at] = job.estimate;
    columns.status[at] = 1;
    columns.user[at] = columns.labels.user.ofNumber(job.user);
    columns.wait[at] = -1;
    for (const name of ['group', 'queue', 'partition'] as const) {
      columns[name][at] = columns.labels[name].ofNumber(job.queue ?? -1);
    }
  }
  const described = {
    name: 'test case',
    format: 'swf',
    sha256: '',
    options: {},
    header: [],
    skipped: {},
    altered: {},
    warnings: [],
  };
  return { ...described, count: jobs.length, processors, records: columns.finish() };
}

export function swfOf(
  { processors, jobs }: Pick<TestCase, 'processors' | 'jobs'>,
  notes: readonly string[] = [],
): string {
  return [...plainSwf([...notes.map((note) => `Note: ${note}`), `MaxProcs: ${processors}`], jobs)].join('');
}

/**
 * Times are small multiples of one unit, so that arrivals, ends and slots often fall on the same instant, which is
 * where schedulers go wrong. The units put estimates on both sides of the usual class bounds. A `crowded` case has
 * a queue long enough for answers to be kept.
 */
export function randomCase(draws: RandomStream, crowded = false): TestCase {
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(draws.uniform() * items.length)];
  const upTo = (most: number): number => 1 + Math.floor(draws.uniform() * most);
  const processors = pick([2, 4, 8, 16, 64]);
  const unit = pick([60, 180, 500, 900, 3600]);
  let submit = 0;
  const jobs = Array.from({ length: crowded ? 100 + upTo(100) : 4 + upTo(36) }, (): PlainJob => {
    const run = unit * pick([1, 1, 2, 3, 4, 6, 12]);
    submit += unit * pick(crowded ? [0, 0, 0, 1, 1, 2] : [0, 0, 1, 1, 2, 4]);
    const procs = pick([1, upTo(processors / 2), processors / 2, upTo(processors), processors]);
    return { submit, run, procs, estimate: run * pick([1, 1, 2, 3, 10]), user: upTo(3), queue: upTo(3) };
  });
  // Half are plain, since only there is a pivot promised its slot.
  const plain = draws.succeeds(0.5);
  const options = {
    ...(draws.succeeds(0.25) && { eventOrder: 'pyss' as const }),
    ...(!plain && draws.succeeds(0.5) && { speculate: true }),
    ...(!plain && draws.succeeds(0.5) && { highPriority: 0.5 }),
    ...(!plain && draws.succeeds(0.5) && { reservations: 0.2, reservationLead: 4 * unit }),
    seed: draws.step(),
  };
  return { processors, jobs, options };
}

/** The case with its widths scaled to a machine's default partition, less the jobs that could never run there. */
export function scaledTo(machine: Machine, example: TestCase): TestCase {
  const members = machine.partitions.find(({ isDefault }) => isDefault)?.nodes.map((node) => machine.nodes[node]);
  const processors = (members ?? machine.nodes).reduce((sum, { state, cpus }) => sum + (state === 'up' ? cpus : 0), 0);
  const jobs = example.jobs.map((job) => ({
    ...job,
    procs: Math.max(1, Math.floor((job.procs * processors) / example.processors)),
  }));
  const { cluster } = onMachine(traceOf({ processors, jobs }), machine);
  return { ...example, processors, jobs: jobs.filter((_, at) => cluster?.request[at] !== -1) };
}

/** The place, in a siege, of the job that may starve. */
export const BESIEGED = 2;
/** The user and queue of that job, and of the others. */
const SIDES = [
  [1, 1],
  [1, 2],
  [2, 1],
];

/**
 * Sieges: one job arrives into an endless stream of others that the machine can just keep up with. First come, first
 * served starts it almost at once. Each function gives its case with a stream that lasts for the time asked.
 */
export function sieges(): ((seconds: number) => TestCase)[] {
  const processors = 8;
  const shapes = [600, 5000, 20_000].flatMap((run) =>
    [processors / 2, processors].flatMap((procs) =>
      [1, processors].flatMap((width) =>
        [300, 50_000].flatMap((length) =>
          SIDES.map(([own, other]) => ({
            run,
            procs,
            other,
            victim: { submit: 1, run: length, estimate: length, procs: width, user: own, queue: own },
          })),
        ),
      ),
    ),
  );
  return shapes.map(({ run, procs, other, victim }) => (seconds) => {
    // Half-width jobs overlap, so the machine is never empty; of full-width ones, one is always waiting.
    const gap = (run * procs) / processors;
    const stream = Array.from({ length: BESIEGED + Math.max(8, Math.ceil(seconds / gap)) }, (_, at): PlainJob => {
      const submit = Math.max(0, at - (procs === processors ? 1 : 0)) * gap;
      return { submit, run, estimate: run, procs, user: other, queue: other };
    });
    return {
      processors,
      jobs: stream.toSpliced(BESIEGED, 0, { ...victim, submit: stream[BESIEGED - 1].submit + 1 }),
      options: {},
    };
  });
}
