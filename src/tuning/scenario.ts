// Shares a scenario out between the two parts of a log, so that each action meets the jobs that it would in one replay.
import { SchedsimError } from '../base/errors.ts';
import { listed } from '../base/text.ts';
import type { Results } from '../experiment/results.ts';
import { type Action, type Seconds, secondsIn, timeIn } from '../replay/scenario.ts';
import type { ReplayOptions } from '../replay/settings.ts';
import { Run } from '../replay/simulation.ts';
import type { Trace } from '../workload/trace.ts';
import { paced } from '../workload/workload.ts';
import type { Parts } from './parts.ts';

export type Event = Exclude<Action, { policy: unknown }> & { readonly at: number };

/** What one part has of the scenario, in seconds on that part's clock. */
export interface Share {
  /** Its first submit. */
  readonly begin: number;
  /** By the action's place in the scenario. */
  readonly actions: ReadonlyMap<number, Event>;
}

/** `whole` is the untuned policy on both parts together. */
export function sharesOf(trace: Trace, whole: ReplayOptions, parts: Parts): [training: Share, test: Share] {
  const { scenario = [], policy, params } = whole;
  const none: Share = { begin: 0, actions: new Map() };
  if (Array.isArray(scenario) && scenario.length === 0) return [none, none];
  const jobsOf = (options: ReplayOptions) => {
    const run = Run.start(trace, { ...options, policy, params });
    run.close();
    return run.engine.jobs.roster;
  };
  const { workload, added } = jobsOf({ ...whole, processors: parts.test.processors });
  const switched = scenario.findIndex((action) => 'policy' in action);
  if (switched >= 0)
    throw new SchedsimError(
      `scenario action ${switched + 1} changes the policy, which would replace the one that is tuned; take it out`,
    );
  const ids = added.map(({ id }) => id);
  const timeOf = (time: Seconds): number => timeIn(workload, time, 'at');
  // A default id counts the submits before it, which a part may lack.
  const named = scenario.map((one) => ('submit' in one ? { ...one, submit: { ...one.submit, id: ids.shift() } } : one));
  const rosters = [jobsOf(parts.training), jobsOf(parts.test)];
  const cut = paced(parts.cut, workload.pace);

  const [training, test] = rosters.map((roster, part): Share => {
    const begin = roster.workload.submit[0];
    // --load draws each part's jobs towards its own first, so the actions move as that job does.
    const shift = begin - paced(begin, workload.pace);
    const clock = (time: Seconds): number => timeOf(time) + shift;
    const isOwn = ({ at }: Action): boolean => (timeOf(at) < cut ? 0 : 1) === part;
    const has = (id: string): boolean =>
      roster.indicesOf(id).length > 0 || named.some((one) => 'submit' in one && one.submit.id === id && isOwn(one));
    const reaches = (action: Action): boolean => {
      if ('cancel' in action) return has(String(action.cancel));
      const undoes = (other: Action): boolean =>
        'resize' in other && timeOf(other.at) > timeOf(action.at) && clock(other.at) <= begin;
      if ('resize' in action && named.some(undoes)) return false;
      return isOwn(action) || (part === 1 && !('submit' in action));
    };
    const placed = named.flatMap((action, place) => {
      const event = reaches(action) && onClock(action, clock, begin);
      return event ? [[place, event] as const] : [];
    });
    return { begin, actions: new Map(placed) };
  });
  return [training, test];
}

/** What is left of an action at `begin`, when the machine is empty. Nothing is, of a loss that is over by then. */
function onClock(action: Action, clock: (time: Seconds) => number, begin: number): Event | undefined {
  if ('policy' in action) return undefined;
  if ('submit' in action) {
    const { requestedStart } = action.submit;
    const submit = { ...action.submit, ...(requestedStart !== undefined && { requestedStart: clock(requestedStart) }) };
    return { at: clock(action.at), submit };
  }
  const at = Math.max(begin, clock(action.at));
  if (!('outage' in action || 'failure' in action)) return { ...action, at };
  const loss = 'outage' in action ? action.outage : action.failure;
  const from = clock('outage' in action ? action.outage.start : action.at);
  const left = secondsIn(loss.duration ?? Infinity) - Math.max(0, begin - from);
  if (left <= 0) return undefined;
  const rest = { ...loss, ...(left < Infinity && { duration: left }) };
  return 'outage' in action ? { at, outage: { ...rest, start: Math.max(begin, from) } } : { at, failure: rest };
}

/** Of the actions that reach neither part, and of a part that none reaches. `results` are by part. */
export function unreached(count: number, shares: readonly Share[], results: readonly Results[]): string[] {
  const [early, late] = shares.map(({ begin, actions }, part) => {
    const end = begin + Math.max(...results[part].runs.map(({ measures }) => measures?.makespan ?? 0));
    return [...actions].flatMap(([place, event]) =>
      ('outage' in event ? Number(event.outage.start) : event.at) <= end ? place : [],
    );
  });
  const idle = [...Array(count).keys()].filter((place) => !early.includes(place) && !late.includes(place));
  const numbers = listed(
    idle.map((place) => `${place + 1}`),
    'and',
  );
  return [
    idle.length > 0 &&
      `The scenario's ${idle.length > 1 ? `actions ${numbers} reach` : `action ${numbers} reaches`} neither part of the log.`,
    early.length > 0 &&
      late.length === 0 &&
      'No action of the scenario reaches the held-out part, so the winner was tested without it.',
    late.length > 0 &&
      early.length === 0 &&
      'No action of the scenario reaches the training part, so the winner was chosen without it.',
  ].flatMap((warning) => warning || []);
}
