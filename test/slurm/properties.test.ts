// Seeded random sites and logs, in which every rule of the policy can come into play.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explain } from '../../src/authoring/explain.ts';
import { audit } from '../../src/metrics/audit.ts';
import { Run } from '../../src/replay/simulation.ts';
import { traceFrom } from '../support/machines.ts';
import { search } from '../support/workloads.ts';
import { dateAt, sacctLines, siteOf, table } from './support.ts';

const oneOf = fc.constantFrom;
const upTo = (max, min = 0) => fc.integer({ min, max });
const rarely = (arbitrary, usual = '') =>
  fc.oneof({ arbitrary: fc.constant(usual), weight: 5 }, { arbitrary, weight: 1 });

const CONF = [
  'SelectTypeParameters=CR_Core_Memory; AccountingStorageEnforce=limits',
  'NodeName=n[1-4] CPUs=4 RealMemory=4000; NodeName=g[1-2] CPUs=8 RealMemory=8000 Gres=gpu:2 Weight=2',
  'PartitionName=all Nodes=ALL Default=YES; PartitionName=low Nodes=n[1-3]; PartitionName=high Nodes=n[3-4],g1 PriorityTier=2',
].join(';');

const span = fc.tuple(upTo(900), upTo(400, 1), oneOf('n1', 'n[2-3]', 'g1', 'n[1-4],g[1-2]'));
const sites = fc
  .record({
    select: oneOf('cons_tres', 'cons_tres', 'linear'),
    limits: oneOf('||', '||', '2||', '|cpu=12|', '||node=3'),
    reservations: fc.array(span, { maxLength: 3 }),
    drains: fc.array(span, { maxLength: 2 }),
  })
  .map(({ select, limits, reservations, drains }) => [
    `${CONF}; SelectType=select/${select}`,
    {
      'qos.txt': table('Name|Priority|Preempt|MaxJobsPU|MaxTRESPU|GrpTRES', `normal|1||${limits}`, 'top|3|normal|||'),
      'reservations.txt': table(
        'Name|TimeStart|TimeEnd|NodeName|Flags',
        ...reservations.map(
          ([from, length, nodes], at) => `r${at >> 1}|${dateAt(from)}|${dateAt(from + length)}|${nodes}|MAINT`,
        ),
      ),
      'events.txt': table(
        'NodeName|TimeStart|TimeEnd|State|Reason',
        ...drains.map(([from, length], at) => `n${at + 1}|${dateAt(from)}|${dateAt(from + length)}|DRAIN|x`),
      ),
    },
  ]);

const job = fc.record({
  gap: oneOf(0, 0, 1, 7, 20, 45, 130),
  minutes: upTo(12, 1),
  share: oneOf(0.1, 0.5, 0.9, 1, 1.2),
  shape: oneOf(
    '-n 1',
    '-n 2',
    '-n 3',
    '-n 4',
    '-n 7',
    '-n 12',
    '-c 3',
    '-N 2 -n 6',
    '-N 3',
    '-N 1 --exclusive',
    '-n 24',
  ),
  needs: rarely(oneOf('--mem=3000', '--mem-per-cpu=900', '--gres=gpu:1', '-w n3')),
  partition: oneOf('all', 'all', 'all', 'low', 'high', 'low,high'),
  after: rarely(fc.tuple(oneOf('afterok', 'after'), upTo(20, 1)).map(([kind, id]) => `-d ${kind}:${id}`)),
  array: rarely(oneOf('1-3', '1-3%2')),
  delay: rarely(upTo(200), 0),
  User: oneOf('ann', 'bob', 'cy'),
  QOS: oneOf('normal', 'normal', 'top'),
  Reservation: rarely(fc.constant('r0')),
});
const logs = fc.array(job, { minLength: 4, maxLength: 30, size: 'max' }).map((jobs) => {
  let submit = 0;
  const rows = jobs.flatMap(({ gap, minutes, share, shape, needs, partition, after, array, delay, ...columns }, at) => {
    submit += gap;
    const flags = `-p ${partition} -t ${minutes} ${shape} ${needs} ${after} ${array && `-a ${array}`}`;
    const ids = array ? [1, 2, 3].map((task) => `${at + 1}_${task}`) : [at + 1];
    const run = Math.ceil(minutes * 60 * share);
    return ids.map((JobID) => [submit, run, flags, { ...columns, JobID, eligible: submit + delay }]);
  });
  return [[0, 30, '-p all -n 1', { JobID: 0 }], ...rows];
});

const params = fc.record(
  {
    version: oneOf('22.05', '24.05', '24.11', '26.05'),
    sched_interval: oneOf(7, 60, 60, -1),
    batch_sched_delay: oneOf(0, 3, 40),
    default_queue_depth: oneOf(1, 100),
    bf_interval: oneOf(4, 11, 30),
    bf_window: oneOf(3, 10, 1440),
    bf_resolution: oneOf(1, 60, 200),
    bf_max_job_test: oneOf(4, 500),
    bf_max_job_user: oneOf(0, 2),
    bf_max_job_start: oneOf(0, 1),
    bf_min_age_reserve: oneOf(0, 0, 100),
    bf_min_prio_reserve: oneOf(0, 0, 300),
    bf_job_part_count_reserve: oneOf(0, 0, 1),
    PriorityWeightAge: oneOf(0, 1000),
    PriorityWeightFairshare: oneOf(0, 1000),
    PriorityWeightJobSize: oneOf(0, 1000),
    PriorityWeightQOS: oneOf(0, 300),
    PriorityMaxAge: oneOf(5, 20),
    PriorityCalcPeriod: oneOf(1, 5),
    PriorityDecayHalfLife: oneOf(0, 3),
    PreemptType: oneOf('preempt/none', 'preempt/partition_prio', 'preempt/qos'),
    PreemptMode: fc.constant('REQUEUE'),
    PreemptExemptTime: oneOf(0, 2),
  },
  { requiredKeys: ['PreemptMode'] },
);

const action = fc.oneof(
  fc.record({
    at: upTo(600),
    outage: fc.record({ start: upTo(900, 600), duration: upTo(300, 1), processors: upTo(12, 1) }),
  }),
  fc.record({ at: upTo(600), failure: fc.record({ duration: upTo(300, 1), processors: upTo(12, 1) }) }),
  fc.record({ at: upTo(600), submit: fc.record({ procs: upTo(12, 1), run: upTo(200, 1) }) }),
  fc.record({ at: upTo(600), cancel: fc.constant('0') }),
);
const options = fc.record({
  params,
  speculate: rarely(fc.constant(true), false),
  trialAbove: fc.constant(300),
  trialLength: fc.constant(100),
  highPriority: rarely(fc.constant(0.5), 1),
  reservations: rarely(fc.constant(0.2), 0),
  reservationLead: fc.constant(300),
  eventOrder: rarely(fc.constant('pyss'), 'batch'),
  scenario: rarely(fc.array(action, { maxLength: 3 }), []),
});

/** `check` is given a function that starts a run of the case. */
function holds(cases, check) {
  const property = fc.asyncProperty(sites, logs, options, upTo(1500), async (site, jobs, given, number) => {
    const trace = await traceFrom(sacctLines(jobs));
    const machine = siteOf(...site);
    check((more) => Run.start(trace, { policy: 'slurm', machine, ...given, ...more }), number, given);
  });
  return assert(property, cases);
}

function assert(property, cases) {
  return fc.assert(property, search(cases));
}

function outcome(run) {
  let instants = 0;
  while (run.step()) instants++;
  const { start, fate, interruptions, placements } = run.engine.schedule();
  return [{ start, fate, interruptions, placements: { ...placements, machine: undefined } }, instants];
}

test('skipping the passes that can change nothing changes no start, and no schedule is impossible', async () => {
  let [skipping, thorough] = [0, 0];
  await holds(100, (start) => {
    const [quick, slow] = [start(), start()];
    slow.engine.jobs.follower.controller.thorough = true;
    const [[got, few], [expected, many]] = [outcome(quick), outcome(slow)];
    expect(got).toEqual(expected);
    expect(audit(quick.engine.schedule(), quick.scenario.length > 0)).toEqual([]);
    skipping += few;
    thorough += many;
  });
  expect(skipping).toBeLessThan(thorough / 2);
});

test('nor does it where the queue is long, and most plans are put off', async () => {
  const plain = fc.tuple(oneOf(0, 0, 3, 40), oneOf(1, 2, 3, 5, 15, 40), upTo(10, 1), oneOf(1, 2, 4, 4, 8, 30, 64, 150));
  const settings = fc.record({
    bf_resolution: oneOf(1, 60, 200),
    version: oneOf('22.05', '24.11', '26.05'),
    bf_max_job_test: oneOf(30, 500),
    bf_window: oneOf(30, 1440),
  });
  const machine = siteOf('NodeName=n[1-45] CPUs=4; NodeName=big[1-3] CPUs=8');
  const property = fc.asyncProperty(
    fc.array(plain, { minLength: 60, maxLength: 90 }),
    settings,
    async (jobs, given) => {
      let submit = 0;
      const rows = jobs.map(([gap, minutes, tenths, cpus]) => {
        submit += gap;
        return [submit, 6 * minutes * tenths, `-n ${cpus} -t ${minutes}`];
      });
      const trace = await traceFrom(sacctLines(rows));
      const [quick, slow] = [0, 1].map(() => Run.start(trace, { policy: 'slurm', machine, params: given }));
      slow.engine.jobs.follower.controller.thorough = true;
      expect(outcome(quick)[0]).toEqual(outcome(slow)[0]);
    },
  );
  await assert(property, 40);
});

test('a fork goes on as its original does, and neither disturbs the other', () =>
  holds(25, (start, time) => {
    const [expected] = outcome(start());
    const run = start();
    run.runUntil(time);
    expect(outcome(run.fork())[0]).toEqual(expected);
    expect(outcome(run)[0]).toEqual(expected);
  }));

test('explaining a job changes no start', () =>
  holds(25, (start, number) => {
    const run = start();
    explain(run, number % run.setup.workload.count);
    expect(outcome(run)[0]).toEqual(outcome(start())[0]);
  }));

test('a run that switches to another policy and back stays possible', () =>
  holds(25, (start, time, { scenario, params: given }) => {
    const switches = [
      { at: time, policy: 'conservative' },
      { at: time + 100, policy: 'slurm', params: given },
      { at: time + 200, policy: 'slurm', params: { ...given, bf_interval: 13 } },
    ];
    const { schedule } = start({ scenario: [...scenario, ...switches] }).finish();
    expect(audit(schedule, scenario.length > 0)).toEqual([]);
  }));

test('a switch that changes a parameter to no effect changes no start', () =>
  holds(60, (start, time, { scenario, params: given }) => {
    const switches = [time / 3, time].map((at) => ({
      at: Math.floor(at),
      policy: 'slurm',
      params: { ...given, bf_max_job_part: 1000 + Math.floor(at) },
    }));
    expect(outcome(start({ scenario: [...scenario, ...switches] }))[0]).toEqual(outcome(start())[0]);
  }));
