// `schedsim policy check`: what can go wrong with a policy, and the search for a small case of each.
import { SchedsimError } from '../base/errors.ts';
import { duration } from '../base/text.ts';
import { RandomStream } from '../kernel/random.ts';
import { audit } from '../metrics/audit.ts';
import { configurePolicy } from '../replay/policies.ts';
import type { ReplayOptions } from '../replay/settings.ts';
import { Run } from '../replay/simulation.ts';
import type { Observer, SlotLoss } from '../scheduler/observer.ts';
import { partsOf } from '../scheduler/policy/built-in-parts.ts';
import type { Policy, PolicyDefinition } from '../scheduler/policy/contract.ts';
import { checkedDefinition, flattened } from '../scheduler/policy/define.ts';
import { PolicyError } from '../scheduler/policy/rule.ts';
import { isSteady, mayGainFromSteady } from '../scheduler/policy/steady.ts';
import { BESIEGED, randomCase, scaledTo, sieges, type TestCase, traceOf } from './cases.ts';

export const CHECKS = ['contract', 'audit', 'determinism', 'steady', 'promises', 'starvation', 'fork'] as const;
export type Check = (typeof CHECKS)[number];

export interface Finding {
  /** False for what follows from the hooks that the policy chose, which its author should only know of. */
  readonly fails: boolean;
  readonly message: string;
}

export interface CheckReport {
  readonly workloads: number;
  readonly sieges: number;
  readonly findings: Partial<Record<Check, Finding & { readonly example: TestCase }>>;
}

type Subject = Pick<ReplayOptions, 'params' | 'machine'> & { readonly policy: Policy };
type Findings = Partial<Record<Check, Finding>>;

const WORKLOADS = 400;
/** For a policy that starts a process for each run. */
const FEWER_WORKLOADS = 100;
const CROWDED_WORKLOADS = 60;
const DAY = 86_400;
/** Longer than any sensible ageing takes to rescue a job. */
const LONG_SIEGE = 90 * DAY;

/** The ways of losing a slot that a policy asks for by having a hook. */
const DECLARED_LOSSES: Partial<Record<SlotLoss, string>> = {
  displaced: 'priority',
  refused: 'mayStart',
  overrun: 'predict',
};

export function checkPolicy(
  subject: Subject,
  seed: number,
  onProgress?: (done: number, total: number) => void,
): CheckReport {
  const findings: CheckReport['findings'] = {};
  const draws = new RandomStream(seed);
  const { machine } = subject;
  const fitted = (example: TestCase): TestCase => (machine ? scaledTo(machine, example) : example);
  const streams = sieges()
    .filter((siege) => fitted(siege(0)).jobs.length === siege(0).jobs.length)
    .map((siege) => (seconds: number) => fitted(siege(seconds)));
  const isProgram = partsOf(subject.policy).closeProcess !== undefined;
  const small = isProgram ? FEWER_WORKLOADS : WORKLOADS;
  const triesSteady = !isProgram && mayGainFromSteady(checkedDefinition(subject.policy));
  const tries = small + (triesSteady ? CROWDED_WORKLOADS : 0);
  const total = tries + streams.length;
  let workloads = 0;
  for (let done = 0; done < tries; done++) {
    const example = fitted(randomCase(draws, done >= small));
    if (example.jobs.length === 0) continue;
    workloads++;
    const look = done < small ? examine : examineSteady;
    const found = look(subject, example);
    for (const check of CHECKS) {
      const finding = found[check];
      if (finding === undefined || (findings[check] && (findings[check].fails || !finding.fails))) continue;
      findings[check] = shrink((smaller) => look(subject, smaller), check, { ...finding, example });
    }
    onProgress?.(done + 1, total);
  }
  for (const [done, siege] of streams.entries()) {
    const found = findings.starvation ? {} : besiege(subject, siege);
    Object.assign(findings, { ...found, ...findings });
    onProgress?.(tries + done + 1, total);
  }
  if (workloads === 0) throw new SchedsimError(`none of the check's jobs could run on ${machine?.name}`);
  return { workloads, sieges: streams.length, findings };
}

function start(subject: Subject, example: TestCase): Run {
  return Run.start(traceOf(example), { ...example.options, ...subject });
}

function examine(subject: Subject, example: TestCase): Findings {
  try {
    const run = start(subject, example);
    const brokenPromise = watchPromises(run, example);
    const { schedule } = run.finish();
    const differences = (other: Float64Array): string | undefined => differenceOf(schedule.start, other);
    const [fault] = audit(schedule);
    const unrepeated = differences(start(subject, example).finish().schedule.start);
    const advice = 'Use state.random() for chance, and nothing from outside the run';
    return {
      audit: fault === undefined ? undefined : { fails: true, message: fault },
      determinism: unrepeated === undefined ? undefined : { fails: true, message: `${unrepeated} the next. ${advice}` },
      promises: brokenPromise(),
      fork: unrepeated === undefined ? forkFinding(subject, example, differences) : undefined,
    };
  } catch (error) {
    if (!(error instanceof PolicyError)) throw error;
    return { contract: { fails: true, message: error.message } };
  }
}

function differenceOf(starts: Float64Array, others: Float64Array, first = 'one run'): string | undefined {
  const job = starts.findIndex((time, at) => time !== others[at]);
  return job < 0 ? undefined : `job ${job + 1} started at ${starts[job]} in ${first} and at ${others[job]} in`;
}

/** Runs the policy as steady and as not. A difference fails it only if its runs are the steady ones. */
function examineSteady(subject: Subject, example: TestCase): Findings {
  const attempt = (steady: boolean): Float64Array | PolicyError => {
    try {
      // A file is evaluated anew, so that no run begins with the variables of another.
      const policy = { ...flattened(configurePolicy(subject.policy).policy as PolicyDefinition), steady };
      return start({ ...subject, policy }, example).finish().schedule.start;
    } catch (error) {
      if (error instanceof PolicyError) return error;
      throw error;
    }
  };
  const definition = checkedDefinition(subject.policy);
  const [literal, kept] = [attempt(false), attempt(true)];
  if (literal instanceof PolicyError) return { contract: { fails: true, message: literal.message } };
  const difference = kept instanceof PolicyError ? undefined : differenceOf(kept, literal, 'a steady run');
  if (difference === undefined && !(kept instanceof PolicyError)) return {};
  const unlike = difference ? `${difference} one that asked every time` : 'an answer changed after it had been kept';
  const again = attempt(false);
  if (again instanceof PolicyError || differenceOf(literal, again) !== undefined) return {};
  const advice = definition.steady
    ? 'Remove "steady: true", or keep the variable that changes in state.memory'
    : isSteady(definition)
      ? 'A backfill hook is asked any number of times, so it must change nothing'
      : 'The policy is right as it is, but do not declare it steady';
  return { steady: { fails: isSteady(definition), message: `${unlike}. ${advice}` } };
}

/** Listens to a run for a job that starts after a slot that it held. Call the result once the run has finished. */
function watchPromises(run: Run, { options }: TestCase): () => Finding | undefined {
  if (options.speculate || options.highPriority !== undefined || options.reservations !== undefined)
    return () => undefined;
  const promised = new Map<number, { slot: number; loss?: SlotLoss }>();
  let finding: Finding | undefined;
  const hear: Observer['hear'] = (happening, { index, slot, start: started }) => {
    const promise = promised.get(index);
    if (happening === 'held' || happening === 'movedUp') {
      if (promise === undefined || slot <= promise.slot) promised.set(index, { slot });
    } else if (promise !== undefined && happening.startsWith('lostSlot:')) {
      promise.loss ??= happening.slice('lostSlot:'.length) as SlotLoss;
    } else if (promise !== undefined && happening === 'started' && started > promise.slot && !finding?.fails) {
      const hook = promise.loss && DECLARED_LOSSES[promise.loss];
      const cause = hook ? `which a policy with a ${hook} hook must expect` : 'because the policy took the slot back';
      finding = {
        fails: !hook,
        message: `job ${index + 1} held a slot at ${promise.slot} but started at ${started}, ${cause}`,
      };
    }
  };
  run.engine.observe({ hear });
  return () => finding;
}

/** Only a program that forks depends on this, so it never fails a policy. */
function forkFinding(
  subject: Subject,
  example: TestCase,
  differences: (other: Float64Array) => string | undefined,
): Finding | undefined {
  const run = start(subject, example);
  run.runUntil(example.jobs[example.jobs.length >> 1].submit);
  try {
    const twin = run.fork();
    run.finish();
    const unlike = differences(twin.finish().schedule.start);
    return unlike === undefined
      ? undefined
      : { fails: false, message: `${unlike} its fork. Keep state in state.memory` };
  } catch (error) {
    if (!(error instanceof SchedsimError)) throw error;
    return { fails: false, message: error.message };
  } finally {
    run.close();
  }
}

/** A job starves if it waits out a siege of any length. The shortest such siege is the example. */
function besiege(subject: Subject, siege: (seconds: number) => TestCase): CheckReport['findings'] {
  for (const seconds of [0, DAY, 10 * DAY, LONG_SIEGE]) {
    const example = siege(seconds);
    try {
      const run = start(subject, example);
      const { ledger } = run.engine.jobs;
      const lastSubmit = example.jobs[example.jobs.length - 1].submit;
      while (Number.isNaN(ledger.start.get(BESIEGED))) if (!run.advance(lastSubmit, 1)) break;
      run.close();
      if (!Number.isNaN(ledger.start.get(BESIEGED))) return {};
    } catch (error) {
      if (!(error instanceof PolicyError)) throw error;
      return { contract: { fails: true, message: error.message, example } };
    }
  }
  const message = `job ${BESIEGED + 1} is overtaken for as long as jobs keep coming; it still waited after ${duration(LONG_SIEGE)} of them. The saved log has only the first few`;
  return { starvation: { fails: true, message, example: siege(0) } };
}

/** Drops jobs and settings for as long as the finding stays. */
function shrink(
  look: (example: TestCase) => Findings,
  check: Check,
  original: Finding & { example: TestCase },
): Finding & { example: TestCase } {
  let smallest = original;
  const accept = (example: TestCase): boolean => {
    let finding: Finding | undefined;
    // Two runs of a policy that tosses coins may agree by chance.
    for (let tries = check === 'determinism' ? 8 : 1; tries > 0; tries--) finding ??= look(example)[check];
    if (finding?.fails === original.fails) smallest = { ...finding, example };
    return smallest.example === example;
  };
  for (let shrunk = true; shrunk; ) {
    shrunk = false;
    for (const name of Object.keys(smallest.example.options)) {
      const options = Object.fromEntries(Object.entries(smallest.example.options).filter(([other]) => other !== name));
      if (accept({ ...smallest.example, options })) shrunk = true;
    }
    for (let size = smallest.example.jobs.length >> 1; size >= 1; size >>= 1) {
      for (let from = smallest.example.jobs.length - size; from >= 0; from -= size) {
        const jobs = smallest.example.jobs.toSpliced(from, size);
        if (jobs.length > 0 && accept({ ...smallest.example, jobs })) shrunk = true;
      }
    }
  }
  return smallest;
}
