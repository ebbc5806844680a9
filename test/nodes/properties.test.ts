import fc from 'fast-check';
import { expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { latestRun } from '../../src/cluster/placements.ts';
import { allows } from '../../src/cluster/request.ts';
import { definePolicy, loadPolicy, replay, simulate } from '../../src/index.ts';
import { audit } from '../../src/metrics/audit.ts';
import { Run } from '../../src/replay/simulation.ts';
import { requestOf } from '../../src/workload/workload.ts';
import { literalStarts } from '../support/literal.ts';
import { literalPlacer } from '../support/literal-nodes.ts';
import { caseOf, clusters, DOWN_NODES, machineOf, withFlags } from '../support/machines.ts';
import { BUILT_INS, holds, inProportion, settings, startsOf, workloads } from '../support/workloads.ts';

const placements = fc.constantFrom('first-fit', 'best-fit');

/** Each job's start, and what it held on each node. */
function outcomeOf({ start, placements: placed }) {
  return Array.from(start, (time, job) => ({
    time,
    shares: latestRun(placed, job)?.parts.flatMap(({ first, count, held: [cpus, memory, ...gpus] }) =>
      Array.from({ length: count }, (_, step) => ({ index: first + step, cpus, memory, gpus })),
    ),
  }));
}

function expectLiteral(cluster, options, hooks, rank) {
  const [trace, given] = caseOf(cluster, options);
  const run = Run.start(trace, given);
  const { workload } = run.setup;
  const { nodes } = given.machine;
  const jobs = Array.from(workload.record, (at, job) => ({
    ...cluster.workload.jobs[at],
    ...{ user: String(cluster.workload.jobs[at].user), run: workload.run[job], procs: workload.procs[job] },
    low: workload.lowPriority?.[job] ?? 0,
    requested: workload.requestedStart?.[job] ?? NaN,
    options: [requestOf(workload, job), ...requestOf(workload, job).others].map((request) => ({
      ...request,
      nodes: [...nodes.keys()].filter((node) => allows(request, node)),
    })),
  }));
  const place = literalPlacer(nodes, { placement: options.placement, rank });
  const starts = literalStarts(jobs, workload.processors, hooks, given, place);
  expect(outcomeOf(run.finish().schedule)).toEqual(starts.map((time, job) => ({ time, shares: jobs[job].shares })));
}

const LITERAL_POLICIES = {
  fcfs: () => ({ mayBackfill: () => false }),
  easy: () => ({}),
  sjbf: () => ({ backfillOrder: (a, b) => a.estimate - b.estimate }),
  conservative: () => ({ depth: Infinity }),
  multiqueue: ({ classes }) => ({ classOf: (job) => classes.filter((bound) => job.estimate > bound).length }),
};

test.each(Object.keys(LITERAL_POLICIES))('on nodes, %s equals the literal reading of the rules', (policy) => {
  holds(100, clusters({ most: 24 }), settings, placements, (cluster, options, placement) => {
    expectLiteral(cluster, { ...options, policy, placement }, LITERAL_POLICIES[policy](cluster.workload.scaled));
  });
});

const hookSets = fc.record(
  {
    depth: fc.constantFrom(0, 2),
    priority: fc.constant((job, { now }) => Math.floor((now - job.submit) * job.procs)),
    mayStart: fc.constant((job, { usedBy }) => usedBy(job.user) === 0 || usedBy(job.user) + job.procs <= 6),
    backfillOrder: fc.constant((a, b) => b.procs - a.procs),
    backfillDepth: fc.constant(2),
  },
  { requiredKeys: [] },
);

test('on nodes, a mix of hooks with nodePriority equals the literal reading', () => {
  const rank = (job, index, free) => (job.estimate > 4 ? index % 3 : free.cpus);
  const nodePriority = (job, node) => rank(job, node.index, node.free);
  holds(150, clusters({ most: 20 }), settings, placements, hookSets, (cluster, options, placement, hooks) => {
    const policy = definePolicy({ name: 'mix', ...hooks, nodePriority });
    expectLiteral(cluster, { ...options, policy, placement }, hooks, rank);
  });
});

const ONE_NODE = {
  cores: [(size) => `CPUs=${size}`, (width) => `-n ${width}`],
  memory: [(size) => `CPUs=100 RealMemory=${1000 * size}`, (width) => `-n 1 --mem=${1000 * width}`],
  GPUs: [(size) => `CPUs=100 Gres=gpu:${size}`, (width) => `-n 1 --gres=gpu:${width}`],
};

/** multifactor weighs a job's width and its user's processor time, unless it is told not to. */
const BLIND_TO_WIDTH = BUILT_INS.map((policy) => [
  policy,
  policy === 'multifactor' ? { size: 0, fairShare: 0, period: 3 } : {},
]);

for (const [resource, [nodeWith, flagsFor]] of Object.entries(ONE_NODE)) {
  test.each(BLIND_TO_WIDTH)(
    `one node that runs out of ${resource} gives the pool's starts under %s`,
    (policy, params) => {
      holds(80, workloads(), settings, (workload, options) => {
        const machine = machineOf(`NodeName=one ${nodeWith(workload.processors)}`);
        const flags = workload.jobs.map(({ procs }) => flagsFor(procs));
        const given = { ...workload.scaled, ...options, policy, params };
        const { start } = replay(withFlags(workload, flags), { ...given, machine }).schedule;
        expect([...start]).toEqual(startsOf(workload, given));
      });
    },
  );
}

test("one node gives the pool's starts under a policy file with its own pass", async () => {
  const policy = await loadPolicy('./policies/selective.ts');
  holds(80, workloads(), settings, (workload, options) => {
    const machine = machineOf(`NodeName=one CPUs=${workload.processors}`);
    const { start } = replay(traceOf(workload), { ...workload.scaled, ...options, policy, machine }).schedule;
    expect([...start]).toEqual(startsOf(workload, { ...options, policy }));
  });
});

const action = fc.record({
  at: fc.integer({ min: 0, max: 30 }),
  kind: fc.constantFrom('outage', 'outage', 'failure', 'failure', 'policy', 'submit', 'cancel'),
  lead: fc.constantFrom(0, 2, 9),
  duration: fc.constantFrom(1, 4, 15, 15, undefined),
  named: fc.boolean(),
  number: fc.nat(20),
});

function scenarioOf(drawn, { count }) {
  return drawn.map(({ at, kind, lead, duration, named, number }) => {
    const loss = { duration, ...(named ? { nodes: `n${number % count}` } : { processors: 1 + (number % 6) }) };
    if (kind === 'outage') return { at, outage: { start: at + lead, ...loss } };
    if (kind === 'failure') return { at, failure: loss };
    if (kind === 'policy') return { at, policy: BUILT_INS[number % BUILT_INS.length] };
    return kind === 'cancel' ? { at, cancel: 1 } : { at, submit: { procs: 2, run: 1 + lead, memory: 2 } };
  });
}

test.each(BUILT_INS)(
  "one working node gives the pool's starts under %s, with outages and changes of policy",
  (policy) => {
    const actions = fc.array(action, { minLength: 1, maxLength: 4 });
    holds(80, workloads(), settings, actions, (workload, options, drawn) => {
      const { processors } = workload;
      const whole = drawn.map((one) => ({
        ...one,
        duration: one.duration ?? 2,
        kind: one.kind.replace(/submit|cancel/, 'policy'),
      }));
      const scenario = scenarioOf(whole, { count: 1 }).map(({ outage, failure, ...rest }) => {
        if (outage) return { ...rest, outage: { ...outage, nodes: undefined, processors } };
        return failure ? { ...rest, failure: { ...failure, nodes: undefined, processors } } : rest;
      });
      const given = { ...workload.scaled, ...options, policy, scenario };
      const machine = machineOf(...DOWN_NODES, `NodeName=one CPUs=${processors}`);
      expect([...replay(traceOf(workload), { ...given, machine }).schedule.start]).toEqual(startsOf(workload, given));
    });
  },
);

/** Null if the scenario left no job to measure. */
function finished(simulation) {
  try {
    return simulation.finish().schedule;
  } catch (error) {
    if (/no job that is measured finished/.test(error.message)) return null;
    throw error;
  }
}

test.each(BUILT_INS)('on nodes, with any scenario, %s passes the audit and forks go on alike', (policy) => {
  const actions = fc.array(action, { maxLength: 4 });
  let kills = 0;
  holds(80, clusters({ most: 40 }), settings, placements, actions, (cluster, options, placement, drawn) => {
    const scenario = scenarioOf(drawn, cluster);
    const simulation = simulate(...caseOf(cluster, { ...options, policy, placement, scenario }));
    const forks = [];
    for (let step = 0; simulation.step(); step++) if (step % 16 === 5) forks.push(simulation.fork());
    const schedule = finished(simulation);
    if (schedule === null) return;
    kills += schedule.interruptions.length;
    expect(audit(schedule, scenario.length > 0)).toEqual([]);
    for (const fork of forks) expect(outcomeOf(fork.finish().schedule)).toEqual(outcomeOf(schedule));
  });
  expect(kills).toBeGreaterThan(inProportion(10));
});

test('on nodes, a reservation starts at its slot even where predictions are wrong', () => {
  let promises = 0;
  holds(150, clusters(), settings, (cluster, options) => {
    const policy = definePolicy({ name: 'hopeful', predict: (job) => job.estimate / 4 });
    const run = Run.start(...caseOf(cluster, { ...options, policy, reservations: 0.3 }));
    const slots = new Map();
    run.engine.observe({
      hear: (happening, entry) =>
        happening === 'held' && entry.route === 'reservation' && slots.set(entry.index, entry.slot),
    });
    const { schedule } = run.finish();
    promises += slots.size;
    expect([...slots].filter(([job, slot]) => schedule.start[job] !== slot)).toEqual([]);
    expect(audit(schedule)).toEqual([]);
  });
  expect(promises).toBeGreaterThan(inProportion(200));
});
