import fc from 'fast-check';
import { expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { explain } from '../../src/authoring/explain.ts';
import { Run } from '../../src/replay/simulation.ts';
import { literalStarts } from '../support/literal.ts';
import { holds, inFull, settings, workloads } from '../support/workloads.ts';

const hookSets = fc.record(
  {
    classOf: fc.constant((job) => job.user),
    depth: fc.constantFrom(0, 2),
    priority: fc.constant((job, { now }) => (now - job.submit) * job.procs),
    mayStart: fc.constant((job, { usedBy }) => usedBy(job.user) === 0 || usedBy(job.user) + job.procs <= 3),
    backfillOrder: fc.constant((a, b) => b.procs - a.procs),
    mayBackfill: fc.constantFrom(false, (job) => job.user !== '1'),
    backfillDepth: fc.constantFrom(1, 3),
  },
  { requiredKeys: [] },
);

const WORDS = {
  mayStart: 'mayStart refused it',
  full: 'too few processors were free',
  noBackfilling: 'never backfills',
  backfillDepth: 'too far down the queue',
  slot: 'would have delayed the slot of',
  mayBackfill: 'mayBackfill refused it',
};

/** The facts about one job after each pass that leaves it waiting, and the time of the next pass. */
function literalFacts(workload, prepared, hooks, options, job) {
  const jobs = workload.jobs.map(({ submit, estimate, procs, user }, at) => ({
    ...{ submit, estimate, procs, user: String(user), run: prepared.run[at] },
    low: prepared.lowPriority?.[at] ?? 0,
    requested: prepared.requestedStart?.[at] ?? NaN,
  }));
  const passes = [];
  const afterPass = (time, waiting) => passes.push({ time, facts: waiting.find((facts) => facts.job === job) });
  const literalHooks = { ...hooks, ...(hooks.mayBackfill === false && { mayBackfill: () => false }) };
  literalStarts(jobs, workload.processors, literalHooks, { ...options, afterPass });
  return passes.flatMap(({ time, facts }, at) => (facts ? [{ ...facts, time, until: passes[at + 1].time }] : []));
}

function expectedKind(facts, hooks) {
  if (facts.full) return 'full';
  if (hooks.mayBackfill === false) return 'noBackfilling';
  if (!facts.tried) return 'backfillDepth';
  if (facts.delays.length > 0) return 'slot';
  return facts.declined ? 'mayBackfill' : 'mayStart';
}

function secondsIn(text) {
  const [, minutes = 0, seconds] = /^For (?:(\d+)m )?(\d+)s /.exec(text);
  return 60 * minutes + Number(seconds);
}

test('each reason for a wait, and the time that explain puts down to it, is that of the literal rules', () => {
  const seen = new Set();
  const cases = inFull(600);
  holds(cases, workloads({ most: 16, units: [1] }), settings, hookSets, fc.nat(), (workload, drawn, hooks, pick) => {
    // Without slots and without backfilling nothing would ever start.
    fc.pre(hooks.depth !== 0 || hooks.mayBackfill === undefined);
    const options = { ...workload.scaled, ...drawn };
    const start = () => Run.start(traceOf(workload), { ...options, policy: { name: 'mix', ...hooks } });
    const job = pick % workload.jobs.length;
    const run = start();
    const given = [];
    const observer = {
      hear: (_, entry) => Object.assign(observer, entry.index === job && { subject: entry }),
      heldBack: (reason) => given.push({ ...reason, time: run.engine.jobs.now }),
    };
    run.engine.observe(observer);
    const truth = literalFacts(workload, run.finish().schedule.workload, hooks, options, job);

    expect(given.map(({ time }) => time)).toEqual(truth.map(({ time }) => time));
    const seconds = {};
    for (const [at, { kind, holder }] of given.entries()) {
      const facts = truth[at];
      if (kind === 'mayStart') expect(facts.refused).toBe(true);
      else expect(kind).toBe(expectedKind(facts, hooks));
      if (kind === 'slot') expect(facts.delays).toContain(holder.index);
      if (facts.until > facts.time) seconds[kind] = (seconds[kind] ?? 0) + facts.until - facts.time;
      seen.add(kind);
    }
    const told = {};
    for (const { text } of explain(start(), job).sentences.filter(({ text }) => text.startsWith('For '))) {
      const kind = Object.keys(WORDS).find((name) => text.includes(WORDS[name]));
      told[kind] = (told[kind] ?? 0) + secondsIn(text);
    }
    expect(told).toEqual(seconds);
  });
  expect([...seen].sort()).toEqual(Object.keys(WORDS).sort());
});
