import * as z from 'zod/mini';
import { numeric, option, type ValuesOf } from '../../base/options.ts';
import { RandomStream, STREAMS } from '../../kernel/random.ts';
import { seedOf, seedOptions } from '../../kernel/seeds.ts';
import { DailyCycle } from './daily-cycle.ts';
import { drawGap, drawRun, drawWidth } from './lublin.ts';
import { Users } from './users.ts';

export const generatorOptions = {
  jobs: option({ ...numeric.count, default: 10_000, placeholder: 'N', help: 'How many jobs' }),
  processors: option({ ...numeric.count, default: 128, placeholder: 'N', help: "The machine's size" }),
  load: option({
    kind: 'number',
    schema: z.number().check(z.gte(0.01), z.lte(100)),
    expects: 'a number from 0.01 to 100',
    default: 0.7,
    placeholder: 'F',
    help: 'The offered load: the work submitted, as a share of what the machine can do',
  }),
  users: option({
    kind: 'number',
    schema: z.int().check(z.gte(1), z.lte(100_000)),
    expects: 'a whole number from 1 to 100,000',
    default: 64,
    placeholder: 'N',
    help: 'How many users',
  }),
  ...seedOptions,
};

export type GeneratorSettings = ValuesOf<typeof generatorOptions>;

export interface GeneratedJob {
  readonly submit: number;
  readonly run: number;
  readonly procs: number;
  readonly estimate: number;
  readonly user: number;
}

export interface ModelJob {
  /** The even time since the job before. */
  readonly gap: number;
  readonly procs: number;
  readonly run: number;
}

function* modelJobs({ jobs, processors, seed, draw }: GeneratorSettings): Generator<ModelJob> {
  const draws = new RandomStream(seedOf({ seed, draw }), STREAMS.generatedJobs);
  for (let job = 0; job < jobs; job++) {
    const procs = drawWidth(draws, processors);
    yield { procs, run: drawRun(draws, procs, processors), gap: job === 0 ? 0 : drawGap(draws) };
  }
}

export function generateJobs(settings: GeneratorSettings): Generator<GeneratedJob> {
  return timedJobs(
    () => modelJobs(settings),
    settings,
    (job) => job,
  );
}

/**
 * Gives a model's jobs their submits, users and estimates. They are drawn twice, so that none need be kept: first to
 * find the stretch of time that gives the load.
 */
export function* timedJobs<Drawn extends ModelJob, Job>(
  model: () => Iterable<Drawn>,
  settings: GeneratorSettings,
  finish: (job: GeneratedJob, drawn: Drawn) => Job,
): Generator<Job> {
  let [work, gaps] = [0, 0];
  for (const { procs, run, gap } of model()) {
    work += procs * run;
    gaps += gap;
  }
  const cycle = new DailyCycle();
  const stretch = gaps > 0 ? cycle.evenTime(work / (settings.processors * settings.load)) / gaps : 0;
  const users = new Users(new RandomStream(seedOf(settings), STREAMS.generatedUsers), settings.users);
  let time = 0;
  for (const drawn of model()) {
    const { procs, run, gap } = drawn;
    time += gap * stretch;
    const { user, estimate } = users.claim(run);
    yield finish({ submit: Math.round(cycle.clockTime(time)), run, procs, estimate, user }, drawn);
  }
}
