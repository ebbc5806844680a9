// What a run is charged, how that decays, and the ranks that follow. All were worked out from docs/slurm.md.
import { describe, expect, test } from 'vitest';
import { prioritiesAt, waiting } from './factors.ts';
import { startsOf, table } from './support.ts';

const ROOMY = 'NodeName=big CPUs=500';
const NO_DECAY = 'PriorityDecayHalfLife=0';
const QOS = { 'qos.txt': table('Name|UsageFactor', 'normal|1', 'dear|2.5', 'free|0') };

/** A row may leave out its partition. */
const tree = (...rows) => ({
  'assoc.txt': table(
    'Account|ParentName|User|Share|Partition',
    ...['root|||1', 'root||root|1', ...rows].map((row) => (row.split('|').length < 5 ? `${row}|` : row)),
  ),
});
/** A run of a user, who is "name" or "account/name". */
function run(who, submit, seconds, flags, more = {}) {
  const [User, Account = 'lab'] = who.split('/').reverse();
  return [submit, seconds, flags, { User, Account, ...more }];
}

/** The users, from the highest fair share at a time to the lowest, with "=" between equals. */
async function orderAt(time, conf, runs, files = {}) {
  const users = [...new Map(runs.map(([, , , { User, Account }]) => [User, { User, Account }])).values()];
  const jobs = [...runs, ...users.map((user) => [time, 10, '-n 1', waiting(user)])];
  const priorities = await prioritiesAt(time, `PriorityWeightFairshare=1000; ${conf}`, jobs, { files });
  const names = (priority) => users.filter((_, at) => priorities[at] === priority).map(({ User }) => User);
  const levels = [...new Set(priorities)].sort((one, other) => other - one);
  return levels.map((priority) => names(priority).join('=')).join(' ');
}

describe('decay', () => {
  const conf = `${ROOMY}; PriorityDecayHalfLife=10`;

  test('halves usage in each PriorityDecayHalfLife', async () => {
    // Ten minutes later, ann's 100 CPUs weigh as much as 50.
    const runs = [run('ann', 0, 60, '-n 100'), run('bob', 600, 60, '-n 49'), run('cy', 600, 60, '-n 51')];
    expect(await orderAt(900, conf, runs)).toBe('bob ann cy');
    expect(await orderAt(900, `${ROOMY}; ${NO_DECAY}`, runs)).toBe('bob cy ann');
  });

  test('goes on while a job runs', async () => {
    // A CPU for two half-lives leaves 600/ln 2 × (1 − 1/4) = 649.2. The last 10 s leave 9.942 a CPU: 646.3 and 656.2.
    const runs = [run('ann', 0, 2000, '-n 1'), run('bob', 1190, 99, '-n 65'), run('cy', 1190, 99, '-n 66')];
    expect(await orderAt(1200, conf, runs)).toBe('bob ann cy');
  });

  test('ranks take the usage as it was when the period began', async () => {
    // Bob has 11 × 290 = 3,190. Ann has 3,000 at 300, and 4,000 in the end.
    const runs = [run('ann', 0, 400, '-n 10'), run('bob', 0, 290, '-n 11')];
    expect(await orderAt(599, `${ROOMY}; ${NO_DECAY}`, runs)).toBe('ann bob');
    expect(await orderAt(600, `${ROOMY}; ${NO_DECAY}`, runs)).toBe('bob ann');
  });

  test.each([
    // At 300, in units of 60/ln 2, ann has 8 × (0.315 − 0.031) = 2.27 and bob 5 × (1 − 0.315) = 3.43.
    [{ PriorityDecayHalfLife: 1 }, 'normal'],
    [{}, 'free'],
  ])('usage from before a switch to slurm is weighed alike: %o, QOS %s', async (params, name) => {
    const jobs = [
      run('ann', 0, 200, '-n 8', { QOS: name }),
      run('bob', 5, 200, '-n 5'),
      run('bob', 310, 10, '-n 8'),
      run('ann', 320, 10, '-n 8'),
    ];
    const scenario = [{ at: 315, policy: 'slurm', params: { PriorityWeightFairshare: 1000, ...params } }];
    const options = { policy: 'fcfs', scenario, files: QOS };
    expect(await startsOf('SchedulerType=sched/builtin; NodeName=n1 CPUs=8', jobs, options)).toEqual([
      0, 200, 412, 401,
    ]);
  });
});

test('a switch to slurm ranks by the usage when the period began', async () => {
  // Ann has 4 × 290 = 1,160. Bob has 900 at 300, and 1,170 in the end. Cy keeps both waiting until 500.
  const jobs = [
    ...[run('ann', 0, 290, '-n 4'), run('bob', 0, 390, '-n 3'), run('cy', 0, 500, '-n 1')],
    ...[run('ann', 310, 10, '-n 8'), run('bob', 320, 10, '-n 8')],
  ];
  const scenario = [{ at: 395, policy: 'slurm', params: { PriorityWeightFairshare: 1000 } }];
  const starts = await startsOf('SchedulerType=sched/builtin; NodeName=n1 CPUs=8', jobs, { policy: 'fcfs', scenario });
  expect(starts.slice(3)).toEqual([512, 501]);
});

describe('billing', () => {
  const conf = `${NO_DECAY}; ${ROOMY}; NodeName=g[1-2] CPUs=8 RealMemory=32768 Gres=gpu:a100:2,gpu:v100:2
    PartitionName=plain Nodes=big Default=YES; PartitionName=raw Nodes=g[1-2]
    PartitionName=billed Nodes=g[1-2] PriorityTier=2 TRESBillingWeights=CPU=1,Mem=0.25G,GRES/gpu=2,GRES/gpu:a100=8`;

  // Each sum is CPUs + GB/4 + 2 × GPUs + 8 × a100s.
  test.each([
    ['-p billed -N 2 -n 4 --mem=8G', 4 + 4],
    ['-p billed -n 1 --mem=4G --gres=gpu:v100:2', 1 + 1 + 4],
    ['-p billed -N 2 --mem=4G --gres=gpu:a100:1', 2 + 2 + 4 + 16],
    ['-p billed -N 2 --mem=4G --gres=gpu:a100:1', 16, 'PriorityFlags=MAX_TRES'],
    // A job pays for what it holds, in the partition where it runs.
    ['-p billed --exclusive --mem=4G -n 1', 8 + 1 + 8 + 16],
    ['-p raw --exclusive -n 1', 8],
    ['-p raw,billed -n 1 --mem=4G', 1 + 1],
    ['-p billed -n 1 --mem=4G', 2.5 * (1 + 1), '', 'dear'],
  ])('%s costs as much as %d CPUs', async (flags, cpus, more = '', name = 'normal') => {
    const runs = [run('ann', 0, 100, flags, { QOS: name }), run('bob', 0, 100, `-p plain -n ${cpus}`)];
    expect(await orderAt(300, `${conf}; ${more}`, runs, QOS)).toBe('ann=bob');
  });
});

describe('the tree', () => {
  const orderOf = (rows, cpus) => {
    const runs = Object.entries(cpus).map(([who, count]) => run(who, 0, 100, `-n ${count}`));
    return orderAt(300, `${ROOMY}; ${NO_DECAY}`, runs, tree(...rows));
  };

  test('sets shares against usage', async () => {
    // Shares for each CPU: 3/7, 2/4 and 1/3.
    const rows = ['lab|root||1', 'lab||ann|3', 'lab||bob|2', 'lab||cy|1'];
    expect(await orderOf(rows, { ann: 7, bob: 4, cy: 3 })).toBe('bob ann cy');
  });

  test('charges every account above a user', async () => {
    // Science has 3 + 4 against arts' 6, though each of its groups has less.
    const rows = [
      'science|root||1',
      'a|science||1',
      'a||ann|1',
      'b|science||1',
      'b||bob|1',
      'arts|root||1',
      'arts||cy|1',
    ];
    expect(await orderOf(rows, { 'a/ann': 3, 'b/bob': 4, 'arts/cy': 6 })).toBe('cy ann bob');
  });

  test('compares the users of tied accounts by their fractions of their own account', async () => {
    // Each has half of the shares. Of the usage they have 4/10, 6/10, 9/20 and 11/20.
    const rows = ['a|root||1', 'a||ann|1', 'a||bob|1', 'b|root||2', 'b||cy|3', 'b||dee|3'];
    expect(await orderOf(rows, { 'a/ann': 4, 'a/bob': 6, 'b/cy': 9, 'b/dee': 11 })).toBe('ann cy dee bob');
  });

  test('puts a user of share "parent" first in the account', async () => {
    expect(await orderOf(['lab|root||1', 'lab||ann|parent', 'lab||bob|9'], { ann: 50, bob: 1 })).toBe('ann bob');
  });

  test('gives one share to an account or a user that the site does not list', async () => {
    const rows = ['lab|root||2', 'lab||ann|2'];
    expect(await orderOf(rows, { ann: 10, 'new/bob': 4, 'newer/cy': 6 })).toBe('bob ann cy');
    expect(await orderOf(rows, { ann: 10, bob: 4, cy: 6 })).toBe('bob ann cy');
  });

  test("charges a job with no account to its user's first", async () => {
    const files = tree('lab|root||1', 'lab||ann|1', 'lab||bob|1', 'arts|root||1', 'arts||ann|1', 'arts||cy|1');
    const runs = [run('/ann', 0, 100, '-n 5'), run('bob', 0, 100, '-n 1'), run('arts/cy', 0, 100, '-n 2')];
    expect(await orderAt(300, `${ROOMY}; ${NO_DECAY}`, runs, files)).toBe('cy bob ann');
  });

  test("keeps a partition's association apart from the user's other one", async () => {
    const conf = `${ROOMY}; ${NO_DECAY}; PartitionName=p Nodes=big Default=YES; PartitionName=q Nodes=big`;
    const files = tree('lab|root||1', 'lab||ann|1', 'lab||ann|1|q', 'lab||bob|1');
    const runs = [run('ann', 0, 100, '-p q -n 50'), run('bob', 0, 100, '-p p -n 1')];
    expect(await orderAt(300, conf, runs, files)).toBe('ann bob');
  });

  test("a scenario's job, whose user is new, is ranked at once", async () => {
    const jobs = [run('ann', 0, 1000, '-n 500'), run('ann', 10, 10, '-n 1')];
    const scenario = [{ at: 310, submit: { procs: 1, run: 10 } }];
    // Ann keeps her 1/1 until the next period, and then has 1/2.
    const at = (time) => prioritiesAt(time, `${ROOMY}; PriorityWeightFairshare=1000`, jobs, { scenario });
    expect(await at(310)).toEqual([1000, 1000]);
    expect(await at(600)).toEqual([500, 1000]);
  });

  test("the factor is the rank over all the log's users, those to come included", async () => {
    const probes = ['ann', 'bob'].map((who) => run(who, 0, 10, '-n 1', waiting()));
    const runs = [run('ann', 0, 100, '-n 2'), run('bob', 0, 100, '-n 1')];
    const later = ['cy', 'dee'].map((who) => run(who, 900, 10, '-n 1'));
    // Cy and dee share rank 4 of 4. Bob has 2, and ann 1.
    const conf = `${ROOMY}; PriorityWeightFairshare=1000`;
    expect(await prioritiesAt(300, conf, [...probes, ...runs, ...later])).toEqual([250, 500]);
  });
});
