// A variable of the policy's file serves as well as `memory`, whichever hook writes it.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { checkPolicy } from '../../src/authoring/check.ts';
import { definePolicy, readMachine, readTrace, replay, simulate } from '../../src/index.ts';
import { byHand, holds, inFull, settings, startsOf, workloads } from '../support/workloads.ts';

/** Each hook that may write, with an answer that is fit for it. */
const WRITERS = {
  classOf: (note) => ({ classOf: (job, state) => note(job, state, job.procs % 2) }),
  priority: (note) => ({ priority: (job, state) => note(job, state, (state.now - job.submit) * job.procs) }),
  mayStart: (note) => ({ mayStart: (job, state) => note(job, state, true) }),
  predict: (note) => ({ predict: (job, state) => note(job, state, job.estimate) }),
  extend: (note) => ({ predict: (job) => job.estimate / 4, extend: (job, _, state) => note(job, state, job.estimate) }),
  onEnd: (note) => ({ onEnd: note }),
  onInterrupt: (note) => ({ onInterrupt: note }),
};

const READERS = [
  (read) => ({ mayBackfill: (job, state) => (job.index + read(state)) % 3 === 0 }),
  (read) => ({ backfillOrder: (a, b, state) => (read(state) % 2 ? 1 : -1) * (a.estimate - b.estimate) }),
];

function inVariable(writer, reader) {
  let latest = 0;
  const note = (job, _, answer) => {
    latest = job.index;
    return answer;
  };
  return { name: 'variable', ...writer(note), ...reader(() => latest) };
}

function inMemory(writer, reader) {
  const note = (job, { memory }, answer) => {
    memory.latest = job.index;
    return answer;
  };
  return { name: 'memory', memory: () => ({ latest: 0 }), ...writer(note), ...reader(({ memory }) => memory.latest) };
}

/** Each job comes four times, so that the queue grows long. */
const crowds = workloads({ most: 30 }).map((workload) => ({
  ...workload,
  jobs: workload.jobs.flatMap((job) => [job, { ...job, procs: 1 }, job, { ...job, procs: 1, run: job.run / 2 }]),
}));

function isMisled(starts, steadyStarts) {
  try {
    return `${steadyStarts()}` !== `${starts}`;
  } catch (error) {
    expect(error.message).toContain('changed an answer that had been kept');
    return true;
  }
}

describe('a variable that one hook writes and a backfill hook reads', () => {
  test.each(Object.keys(WRITERS))('gives the starts of memory, and of keeping no answers: %s', (hook) => {
    let misled = 0;
    holds(inFull(12), crowds, settings, fc.constantFrom(...READERS), (workload, options, reader) => {
      const under = (policy) =>
        startsOf(workload, { ...options, ...(hook === 'onInterrupt' && { speculate: true }), policy });
      const starts = under(inVariable(WRITERS[hook], reader));
      expect(starts).toEqual(under(inMemory(WRITERS[hook], reader)));
      expect(starts).toEqual(under({ ...inVariable(WRITERS[hook], reader), steady: false }));
      if (isMisled(starts, () => under({ ...inVariable(WRITERS[hook], reader), steady: true }))) misled++;
    });
    // The cases are sharp enough: a false promise changes their starts, or is caught.
    expect(misled).toBeGreaterThan(0);
  });

  test('does so for nodePriority too', async () => {
    const [trace, machine] = await Promise.all([
      readTrace('traces/sample-nodes.csv'),
      readMachine('traces/sample-nodes.conf'),
    ]);
    const writer = (note) => ({ nodePriority: (job, _, state) => note(job, state, 0) });
    const under = (policy) => replay(trace, { machine, policy, firstJobs: 300, load: 20 }).schedule.start;
    const starts = under(inVariable(writer, READERS[0]));
    expect(starts).toEqual(under(inMemory(writer, READERS[0])));
    expect(isMisled(starts, () => under({ ...inVariable(writer, READERS[0]), steady: true }))).toBe(true);
  });

  test('gives the mean wait of the first release on the sample', async () => {
    const reader = (read) => ({ mayBackfill: (job, state) => job.estimate < 3600 || read(state) - job.index > 20 });
    const policy = inVariable((note) => ({ classOf: (job, state) => note(job, state, 0) }), reader);
    expect(Math.round(replay(await readTrace('traces/sample.swf'), { policy }).summary.wait.mean)).toBe(24_732);
  });
});

describe('on the sample', async () => {
  const trace = await readTrace('traces/sample.swf');
  const summaryOf = (policy) => replay(trace, { policy, firstJobs: 2000 }).summary;
  const reader = (read) => ({ mayBackfill: (job, state) => job.estimate < 3600 || read(state) - job.index > 200 });
  const latest = () => inVariable(WRITERS.classOf, reader);

  test('the methods of a class count as hooks', () => {
    const inClass = () => Object.create(latest());
    const { wait } = summaryOf(inMemory(WRITERS.classOf, reader));
    expect([summaryOf(inClass()).wait, summaryOf(definePolicy(inClass())).wait]).toEqual([wait, wait]);
  });

  test('a policy that spreads a steady one does not inherit its promise', () => {
    const base = definePolicy({ name: 'base', steady: true });
    expect(summaryOf(definePolicy({ ...base, ...latest() })).wait).toEqual(summaryOf(latest()).wait);
  });

  test('a false promise ends the run', () => {
    expect(() => summaryOf(definePolicy({ ...latest(), steady: true }))).toThrow(/hook mayBackfill.*Remove "steady/);
    const turning = inVariable(WRITERS.classOf, READERS[1]);
    expect(() => replay(trace, { policy: { ...turning, steady: true }, load: 2 })).toThrow(
      /hook backfillOrder.*Remove/,
    );
  });

  test('a backfill hook that changes something is warned of', () => {
    let calls = 0;
    const policy = { name: 'mine', mayBackfill: () => ++calls % 50 === 0 };
    const { warnings } = replay(trace, { policy, firstJobs: 2000, scenario: [{ at: '40d', policy: 'easy' }] }).summary;
    expect(warnings).toContainEqual(expect.stringContaining('Add "steady: false"'));
  });

  test('mayStart may begin to draw numbers late', () => {
    const from = trace.records.submit[1000];
    const policy = {
      name: 'mine',
      mayStart: (_, state) => state.now < from || state.free === state.processors || state.random() < 0.9,
      mayBackfill: (job) => job.estimate < 600,
    };
    expect(summaryOf({ ...policy, steady: true }).wait).toEqual(summaryOf(policy).wait);
  });

  test('a job that a failure sends back with another rank is no broken promise', () => {
    const priority = (job, { usedBy }) => -usedBy(job.user);
    const policy = { name: 'mine', priority, priorityPeriod: Infinity, backfillOrder: (a, b) => a.procs - b.procs };
    const scenario = Array.from({ length: 200 }, (_, at) => ({
      at: `${24 + at}h`,
      failure: { processors: 16, duration: '1h' },
    }));
    const under = (steady) =>
      replay(trace, { policy: { ...policy, steady }, scenario, load: 2, firstJobs: 1000 }).schedule.start;
    expect(under(true)).toEqual(under(false));
  });

  test('mayStart may write to the memory of a steady policy', () => {
    const policy = {
      name: 'mine',
      memory: () => ({ asked: 0 }),
      mayStart: (job, { memory, free, processors }) => ++memory.asked % 7 > 0 || job.procs < 8 || free === processors,
      mayBackfill: (job) => job.estimate < 600,
    };
    expect(summaryOf({ ...policy, steady: true }).wait).toEqual(summaryOf(policy).wait);
  });
});

test('priority is asked in queue order, so a count in a variable means what it seems to', () => {
  const takingTurns = (counts) => (job, state) => {
    const seen = counts(state);
    const key = `${state.now} ${job.user}`;
    seen.set(key, (seen.get(key) ?? 0) + 1);
    return -seen.get(key);
  };
  holds(25, crowds, (workload) => {
    const seen = new Map();
    const remembering = { name: 'memory', memory: () => new Map(), priority: takingTurns(({ memory }) => memory) };
    expect(startsOf(workload, { policy: { name: 'variable', priority: takingTurns(() => seen) } })).toEqual(
      startsOf(workload, { policy: remembering }),
    );
  });
});

// One processor stays free until 9000, behind a pivot, and a narrow job arrives every second.
const trickle = (count) =>
  byHand(2, [0, 1, 9000], [0, 2, 10], ...Array.from({ length: count }, (_, at) => [1 + at, 1, 1 + (at % 7)]));

test.each(['runUntil', 'step'])('a program may change what a backfill hook reads before %s', (goOn) => {
  let allowed = false;
  const run = simulate(traceOf(trickle(200)), { policy: { name: 'mine', mayBackfill: () => allowed } });
  run.runUntil(100);
  allowed = true;
  if (goOn === 'step') run.step();
  else run.runUntil(101);
  expect(run.finish().schedule.start[2]).toBe(100);
});

describe('in a loop of steps', () => {
  test('a variable may change at any step', () => {
    let favoured = -1;
    const run = simulate(traceOf(trickle(200)), {
      policy: { name: 'mine', mayBackfill: (job) => job.index === favoured },
    });
    while (run.step()) favoured = run.now === 149 ? 70 : -1;
    expect(run.finish().schedule.start[70]).toBe(150);
  });

  test('only a policy that is declared steady keeps answers, and a slow run says so', () => {
    const stepped = (steady) => {
      let calls = 0;
      const run = simulate(traceOf(trickle(1500)), {
        policy: { name: 'mine', steady, mayBackfill: () => ++calls < 0 },
      });
      while (run.step());
      return [calls < 20_000, run.finish().summary.warnings.join().includes('steady: true')];
    };
    expect([stepped(true), stepped(undefined)]).toEqual([
      [true, false],
      [false, true],
    ]);
  });
});

describe('a slow run', () => {
  const adviceFor = (hooks, count = 1500) =>
    replay(traceOf(trickle(count)), { policy: { name: 'mine', ...hooks } })
      .summary.warnings.filter((text) => /steady/.test(text))
      .join();
  const refusing = { classOf: () => 0, mayBackfill: () => false };

  test('says what to declare', { tags: 'slow' }, () => {
    expect(adviceFor(refusing)).toMatch(/mayBackfill is asked again.*add "steady: true"/);
    expect(adviceFor({ priority: () => 0, mayBackfill: false })).toMatch(/priority is asked in order.*"steady: true"/);
  });

  test('says nothing where that would not help, or is not needed', () => {
    expect(adviceFor({ ...refusing, steady: true })).toBe('');
    expect(adviceFor({ ...refusing, mayBackfill: (_, { now }) => now < 0 })).toBe('');
    expect(adviceFor(refusing, 100)).toBe('');
  });
});

describe('policy check', { tags: ['slow'] }, () => {
  const findingFor = (policy) => checkPolicy({ policy }, 123_456_789).findings.steady;
  /** Each run begins by calling `memory`, which here stands for loading the file anew. */
  const latest = (more) => {
    let index = 0;
    return {
      name: 'mine',
      memory: () => {
        index = 0;
      },
      classOf(job) {
        index = job.index;
        return 0;
      },
      mayBackfill: (job) => job.estimate < 3600 || index - job.index > 20,
      ...more,
    };
  };

  test('fails a false promise, with a log that shows it', () => {
    const { fails, message, example } = findingFor(latest({ steady: true }));
    expect([fails, message]).toEqual([true, expect.stringContaining('Remove "steady: true"')]);
    const under = (policy) => startsOf(example, { ...example.options, policy });
    expect(isMisled(under(latest()), () => under(latest({ steady: true })))).toBe(true);
  });

  test('only notes it of a policy that made none', () => {
    expect(findingFor(latest())).toMatchObject({ fails: false, message: expect.stringContaining('do not declare') });
  });

  test('fails a backfill hook that counts its calls, and passes one that does not', () => {
    let calls = 0;
    const memory = () => {
      calls = 0;
    };
    expect(findingFor({ name: 'mine', memory, mayBackfill: () => ++calls % 5 === 0 })).toMatchObject({
      fails: true,
      message: expect.stringContaining('must change nothing'),
    });
    expect(findingFor(latest({ steady: true, mayBackfill: (job) => job.estimate < 3600 }))).toBeUndefined();
  });
});
