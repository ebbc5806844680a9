// Does one run of an experiment, and gives plain data.

import { SchedsimError } from '../base/errors.ts';
import { seedOf } from '../kernel/seeds.ts';
import { type Detail, detailOf } from '../metrics/detail.ts';
import type { Window } from '../metrics/gantt.ts';
import { measure } from '../metrics/measure.ts';
import type { Measures } from '../metrics/measures.ts';
import { isAsLogged } from '../replay/fidelity.ts';
import { atWidth } from '../replay/machine.ts';
import type { PolicyRecord } from '../replay/policies.ts';
import type { Read } from '../replay/reads.ts';
import type { Replay } from '../replay/result.ts';
import { timeIn } from '../replay/scenario.ts';
import { resolveSettings } from '../replay/settings.ts';
import { Run } from '../replay/simulation.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import type { Schedule } from '../scheduler/schedule.ts';
import { prepareWorkload } from '../workload/prepare.ts';
import { shaken } from '../workload/shake.ts';
import type { Trace } from '../workload/trace.ts';
import type { Workload } from '../workload/workload.ts';
import { parseWindow } from './definition.ts';
import type { Pair } from './interval.ts';
import { type SiteChange, siteChangeOf, startsDigest } from './judging/effect.ts';
import { fromOneOrigin } from './judging/jobs.ts';
import { type Measure, measureNamed, SLOWDOWN } from './judging/measure.ts';
import { type AgainstRecord, againstRecordOf, type Fit, fitOf, partitionFitsOf } from './judging/record.ts';
import { type Breakdown, type Score, scoreOf, sharedScores } from './judging/scores.ts';
import { type LeftOut, leftOutBetween, leftOutOfLog } from './judging/work.ts';
import { amongRecorded, recordedSchedule } from './recorded.ts';
import { fileIdOf, type RunSpec, type ScheduleSpec } from './spec.ts';

export interface RunMeasures extends Omit<Measures, 'users' | 'accounts' | 'shareBackfilled'> {
  /** Nobody knows what share of a recorded schedule was backfilled. */
  readonly shareBackfilled: number | null;
  /** By the experiment's measure. Runs of version 1 lack it, and their details lack a breakdown. */
  readonly score?: Score;
  /** Of the work that the log asks for. Replications, and runs of earlier releases, lack this and the next three. */
  readonly leftOut?: LeftOut;
  /** A digest of the schedule. */
  readonly starts?: string;
  /** Present if the log records waits. It says how true the run is only if that is of the log as it was. */
  readonly fit?: Fit;
  readonly asLogged?: boolean;
  readonly shared?: Shared;
}

/** What a run beside the baseline knows of the two. */
interface Shared {
  /** Both on the jobs that they share, by the measure and by mean slowdown. */
  readonly scores: Pair<Score>;
  readonly slowdowns: Pair<Score>;
  /** Of the other's work. Replications, and runs of earlier releases, lack this and the rest. */
  readonly leftOut?: Pair<LeftOut>;
  readonly againstRecord?: AgainstRecord;
  readonly site?: SiteChange;
}

export interface RunDetail extends Detail, Pick<Measures, 'users' | 'accounts'> {
  readonly breakdown?: Breakdown;
  readonly partitionFits?: ReturnType<typeof partitionFitsOf>;
  readonly sharedBreakdowns?: Pair<Breakdown>;
}

/** What a run needs besides its spec. */
export interface Supplies {
  readonly trace: Trace;
  /** The baseline's, where the run is beside it and on another machine. */
  readonly besideTrace?: Trace;
  /** Users' policies, by `fileIdOf`, and a user's measure. */
  readonly policies: ReadonlyMap<string, Policy>;
  readonly measure?: Measure;
}

/** What a run's policy files read, which no key can hold, since hooks read as they go. */
export interface Inputs {
  /** The current folder and then the policies' files: from anywhere else, they might have read other paths. */
  readonly from: readonly string[];
  readonly reads: readonly Read[];
}

/** Replications have no detail, since there may be tens of thousands of them. */
export interface RunResult {
  readonly measures: RunMeasures;
  readonly detail?: RunDetail;
  readonly inputs?: Inputs;
}

export type Outcome = RunResult | { readonly error: string; readonly inputs?: Inputs };

/** The default Gantt chart is in the middle of the log, and lasts for about this many submits, or six hours. */
const WINDOW_JOBS = 120;

/** `summary` may be a replay's, of which only the measures are kept. `logged` is the workload before any feedback. */
interface Finished {
  readonly summary: Omit<Measures, 'shareBackfilled'> & Pick<RunMeasures, 'shareBackfilled'>;
  readonly schedule: Schedule;
  readonly logged: Workload;
  /** For an experiment's run: the replay as it finished, before any job was taken out to match `recorded`. */
  readonly replay?: Replay;
}

export function execute(spec: RunSpec, supplies: Supplies): RunResult {
  const by = supplies.measure ?? measureNamed(spec.measure.name);
  const own = finished(spec, spec, supplies);
  const digested = digest(own, spec, by);
  const result = spec.shake ? digested : { ...digested, measures: { ...digested.measures, ...conductOf(own, spec) } };
  const baseline = spec.beside && baselineOf(spec, spec.beside, supplies);
  if (!spec.beside || !baseline) return result;
  const { classes, load } = spec.beside.settings;
  const schedules = fromOneOrigin([baseline.schedule, own.schedule], load);
  const [before, after] = sharedScores(schedules, by, classes);
  const slowdowns = by === SLOWDOWN ? [before, after] : sharedScores(schedules, SLOWDOWN, classes);
  const shared = { scores: [before.score, after.score], slowdowns: [slowdowns[0].score, slowdowns[1].score] } as const;
  return {
    measures: { ...result.measures, shared: { ...shared, ...(!spec.shake && contrastOf([baseline, own], load)) } },
    detail: result.detail && { ...result.detail, sharedBreakdowns: [before.breakdown(), after.breakdown()] },
  };
}

function conductOf({ schedule, replay }: Finished, { settings }: RunSpec): Partial<RunMeasures> {
  const whole = replay?.schedule ?? { ...schedule, start: schedule.workload.submit };
  const fit = fitOf(schedule);
  return {
    leftOut: leftOutOfLog(whole, settings),
    starts: startsDigest(schedule),
    ...(fit && { fit, asLogged: replay === undefined || isAsLogged(replay) }),
  };
}

function contrastOf(sides: Pair<Finished>, load: number): Partial<Shared> {
  const schedules = [sides[0].schedule, sides[1].schedule] as const;
  const [before, after] = sides.map(({ replay }) => replay?.summary);
  const [one, other] = [before, after].map((summary) =>
    JSON.stringify([summary?.policy, summary?.scenario, { ...summary?.settings, set: undefined }]),
  );
  const [againstRecord, site] = [
    againstRecordOf(schedules, load),
    after && siteChangeOf(schedules, after.policy, one === other),
  ];
  return { leftOut: leftOutBetween(schedules), ...(againstRecord && { againstRecord }), ...(site && { site }) };
}

/** A baseline that fails says so in its own run, and takes no other with it. */
function baselineOf(spec: RunSpec, beside: ScheduleSpec, supplies: Supplies): Finished | undefined {
  try {
    return finished(beside, spec, { ...supplies, trace: supplies.besideTrace ?? supplies.trace });
  } catch (error) {
    if (error instanceof SchedsimError) return undefined;
    throw error;
  }
}

function finished(spec: ScheduleSpec, { besideRecorded }: RunSpec, { trace, policies }: Supplies): Finished {
  const { policy, settings, shake } = spec;
  if (policy === null) {
    const logged = prepareWorkload(atWidth(trace, settings.width), resolveSettings(settings));
    const schedule = recordedSchedule(logged);
    return { summary: { ...measure(schedule, settings.classes), shareBackfilled: null }, schedule, logged };
  }
  const chosen = (record: PolicyRecord): { policy: string | Policy; params: PolicyRecord['params'] } => {
    const { name, params } = record;
    const id = fileIdOf(record);
    const found = id === undefined ? name : policies.get(id);
    if (found === undefined) throw new SchedsimError(`the file of the policy ${name} was not supplied`);
    return { policy: found, params };
  };
  const scenario = spec.scenario.map((action) =>
    'policy' in action ? { at: action.at, ...chosen(action.policy) } : action,
  );
  const run = Run.start(trace, { ...settings, ...chosen(policy), scenario }, (viewed, resolved) => {
    const workload = prepareWorkload(viewed, resolved);
    return shake ? shaken(workload, shake, seedOf(resolved)) : workload;
  });
  const replay = run.finish();
  const { summary, schedule } = replay;
  const logged = run.setup.workload;
  const among = besideRecorded && amongRecorded(schedule);
  if (!among) return { summary, schedule, logged, replay };
  const measures = measure(among, settings.classes, settings.feedback ? logged : undefined);
  return { summary: measures, schedule: among, logged, replay };
}

export function digest({ summary, schedule, logged }: Finished, spec: RunSpec, by: Measure): RunResult {
  const {
    users,
    accounts,
    queues,
    version: _version,
    trace: _trace,
    policy: _policy,
    settings: _settings,
    scenario: _scenario,
    ...figures
  } = summary as Finished['summary'] & Record<string, unknown>;
  const { classes } = spec.settings;
  const { score, breakdown } = scoreOf(schedule, by, classes);
  const measures = { ...figures, score };
  // There may be hundreds of accounts and queues, and tens of thousands of replications.
  if (spec.shake) return { measures };
  const charts = detailOf(schedule, classes, windowOf(logged, spec.gantt));
  return {
    measures: { ...measures, queues },
    detail: { users, accounts, ...charts, breakdown: breakdown(), partitionFits: partitionFitsOf(schedule) },
  };
}

function windowOf(workload: Workload, text: string | undefined): Window {
  const { submit, count } = workload;
  const asked = text === undefined ? undefined : parseWindow(text);
  if (asked) {
    const from = timeIn(workload, asked.from, '--gantt');
    return { from, until: from + asked.length };
  }
  const share = Math.min(1, WINDOW_JOBS / count);
  const span = submit[count - 1] - submit[0];
  const from = submit[0] + Math.floor((span * (1 - share)) / 2);
  return { from, until: from + Math.max(span * share, 6 * 3600) };
}
