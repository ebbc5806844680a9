import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { environment, readTrace, replay } from '../../src/index.ts';
import { root, schedsim } from '../support/cli.ts';
import { hasPython, pythonWith, runPython } from '../support/python.ts';
import { until, workspace } from '../support/sweeps.ts';
import { byHand, holds, scheduleOf, workloads } from '../support/workloads.ts';
import { crowded, isRunning, pythonPolicy, ROUGH } from './support.ts';

function play(env, choose, options) {
  const rewards = [];
  let step = env.reset(options);
  while (step.view) {
    step = env.step(choose(step.view));
    rewards.push(step.reward);
  }
  return { rewards, result: step.result, starts: [...step.result.schedule.start] };
}

const oldest = (view) => view.choices[0];
const newest = (view) => view.choices.at(-1);
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Picked in order, the jobs start at 0, 20, 24 and 64. They wait 0, 18, 21 and 34 s. */
const FOUR = byHand(4, [0, 3, 20], [2, 4, 4], [3, 4, 40], [30, 1, 17]);
const FOUR_SWF = `; MaxProcs: 4\n${FOUR.jobs
  .map(
    ({ submit, run, procs }, at) =>
      `${at + 1} ${submit} -1 ${run} ${procs} -1 -1 ${procs} ${run} -1 1 1 1 -1 1 -1 -1 -1\n`,
  )
  .join('')}`;

test('always picking the oldest job is EASY', () => {
  holds(300, workloads(), fc.constantFrom(0, 0.2), (workload, reservations) => {
    const options = { reservations, reservationLead: 5 };
    const { start, fate } = play(environment(traceOf(workload), options), oldest).result.schedule;
    expect(scheduleOf(workload, options)).toMatchObject({ start, fate });
  });
});

test.each([
  // The picks come at 0, 2, 20 and 30. Jobs 1 and 2 end before the picks at 20 and at 30, and the others after.
  ['wait', {}, [0, 0, 18 / 4, (21 + 34) / 4]],
  ['wait', { warmUp: 0.5 }, [0, 0, 0, (21 + 34) / 2]],
  ['response', {}, [0, 20 / 4, 22 / 4, (61 + 51) / 4]],
  ['slowdown', {}, [0, 1 / 4, 5.5 / 4, (1.525 + 3) / 4]],
  ['bounded-slowdown', {}, [0, 1 / 4, 2.2 / 4, (1.525 + 3) / 4]],
  ['p95-wait', {}, [0, 0, 0, 21 + 0.85 * 13]],
  [(job) => job.wait * job.procs, {}, [0, 0, 0, (72 + 84 + 34) / 4]],
])('a job counts towards the reward when it ends: %s %j', (measure, options, costs) => {
  const { rewards } = play(environment(traceOf(FOUR), { measure, ...options }), oldest);
  expect(rewards).toEqual(costs.map((cost) => expect.closeTo(-cost, 9)));
});

test("rewards add up to the summary's figure under a scenario, trials and reservations", () => {
  const { rewards, result } = play(environment(crowded(), { ...ROUGH, measure: 'wait' }), newest);
  expect(sum(rewards)).toBeCloseTo(-result.summary.wait.mean, 9);
  expect(rewards.filter((reward) => reward > 0)).toEqual([]);
});

test('looking at the view changes nothing, and a wrong step can be taken again', () => {
  const env = environment(crowded(), ROUGH);
  const curious = (view) => {
    for (const job of view.queue) expect(view.fits(job)).toBe(view.earliestFit(job) === view.now);
    expect(sum(view.running().map(({ job }) => job.procs))).toBe(view.processors - view.free);
    expect(() => view.fits({ id: 'none', index: -1 })).toThrow('not in the queue');
    expect(() => env.step(0)).toThrow('step needs one of view.choices, not 0');
    if (view.choices.length < view.queue.length) expect(() => env.step(view.queue.at(-1))).toThrow('view.choices');
    return newest(view);
  };
  expect(play(env, curious, { seed: 4 }).starts).toEqual(play(env, newest, { seed: 4 }).starts);
  expect(() => env.step(undefined)).toThrow('no episode is under way');
  const { view } = env.reset();
  env.step(view.choices[0]);
  expect(() => view.plan()).toThrow('this view is of an earlier step');
});

test("a seed draws a window of the environment's jobs, and seeds the episodes after it", () => {
  const trace = traceOf(byHand(1, ...Array.from({ length: 30 }, (_, at) => [10 * at, 1, 5])));
  const env = environment(trace, { from: 50, until: 150 });
  const ids = (options) => [...play(env, oldest, options).result.jobs()].map(({ id }) => Number(id));
  const firsts = Array.from({ length: 100 }, (_, at) => ids({ seed: at + 1, jobs: 4 })[0]);
  expect([...new Set(firsts)].sort((one, other) => one - other)).toEqual([6, 7, 8, 9, 10, 11, 12]);
  const series = () => [{ seed: 9 }, {}, {}, {}].map((seed) => ids({ ...seed, jobs: 4 }));
  expect(series()).toEqual(series());
  expect(new Set(series().map(String)).size).toBeGreaterThan(1);
  expect(ids({ from: 130, jobs: 4 })).toEqual([14, 15]);
  expect(ids({ from: 0, until: 70 })).toEqual([6, 7]);
  expect(() => env.reset({ from: 150 })).toThrow(
    "the window has no job; the environment's were submitted from 50 to 140",
  );
  expect(() => env.reset({ job: 4 })).toThrow('there is no option "job"');
});

test('a machine whose size is guessed keeps it in every window', () => {
  const trace = { ...traceOf(byHand(8, [0, 8, 5], [10, 1, 5])), processors: undefined };
  expect(environment(trace).reset({ from: 10 }).view.processors).toBe(8);
});

test.each([
  [{ policy: 'easy' }, 'the agent is its policy'],
  [{ scenario: [{ at: 5, policy: 'easy' }] }, 'the agent is its policy'],
  [{ eventOrder: 'pyss' }, 'needs --event-order batch'],
  [{ measure: 'speed' }, 'there is no measure "speed"'],
])('%j is refused', (options, cause) => {
  expect(() => environment(traceOf(FOUR), options)).toThrow(cause);
});

describe.skipIf(!hasPython())('from Python', () => {
  test('an agent gets the same starts in the environment as when it is a policy', { tags: 'slow' }, async () => {
    const agent = `
def pick(view):
    load = len(view.running()) + len(view.plan())
    return max(view.choices, key=lambda job: (sum(features(job, view)) * load) % 1)`;
    const cwd = workspace();
    const [starts, rewards, summary] = runPython(
      cwd,
      `import json\nfrom schedsim import *\n${agent}
starts, rewards = {}, 0
with Environment("log.swf", on_end=lambda job, _: starts.update({job.index: job.start}),
                 measure="bounded-slowdown", load=1.3, speculate=True, high_priority=0.5, classes=[60, 600]) as env:
    env.step(env.reset(jobs=50).choices[0])
    starts.clear()
    view = env.reset(7)
    while view:
        view, reward = env.step(pick(view))
        rewards += reward
print(json.dumps([[starts[index] for index in sorted(starts)], rewards, env.summary]))`,
    );
    const policy = await pythonPolicy(`${agent}\nserve(pick=pick)`);
    const options = { policy, load: 1.3, speculate: true, highPriority: 0.5, seed: 7, classes: [60, 600] };
    const judged = replay(await readTrace(join(cwd, 'log.swf')), options);
    expect(starts).toEqual([...judged.schedule.start]);
    expect(rewards).toBeCloseTo(-judged.summary.boundedSlowdown.mean, 9);
    expect(summary.classes).toEqual(judged.summary.classes);
  });

  test('faults are raised with their causes, and the next episode works', () => {
    const messages = runPython(
      workspace({ 'four.swf': FOUR_SWF }),
      `import json\nfrom schedsim import *
def fault(deed):
    try: deed()
    except SchedsimError as error: return str(error)
env = Environment("four.swf")
first = env.reset(0).choices[0]
env.step(first)
said = [fault(lambda: Environment("none.swf")), fault(lambda: Environment("four.swf", lod=2)),
        fault(lambda: env.step(first)), fault(lambda: env.step(first)), fault(lambda: env.reset(jobs=0)),
        env.reset(2**70, from_=3).choices[0].id]
env.close()
print(json.dumps([*said, fault(env.reset)]))`,
    );
    const causes = ['none.swf', '--lod', 'picked 0', 'no episode', 'jobs must be', '3', 'closed'];
    expect(messages).toEqual(causes.map((cause) => expect.stringContaining(cause)));
  });

  test("the environment's process ends with a Python that is killed", async () => {
    const cwd = workspace({ 'four.swf': FOUR_SWF });
    const code = `import os, schedsim
env = schedsim.Environment("four.swf"); env.reset()
open("pid", "w").write(str(env._process.pid)); os.kill(os.getpid(), 9)`;
    expect(() => runPython(cwd, code)).toThrow();
    const pid = Number(readFileSync(join(cwd, 'pid'), 'utf8'));
    expect(pid).toBeGreaterThan(1);
    await until(() => !isRunning(pid));
  });

  const EPISODE = `
import json
from schedsim.gym import GymEnv
plain = lambda values: [float(value) for value in values]
with GymEnv("four.swf", size=2, measure="wait") as env:
    observation, info = env.reset(seed=0, options={"from": 0})
    steps = [[plain(observation), plain(info["action_mask"])]]
    for action in (0, 1, 0, 0):
        observation, reward, terminated, truncated, info = env.step(action)
        steps.append([plain(observation), plain(env.action_masks()), reward, terminated, truncated, info["masked_action"]])
    kinds = [str(getattr(value, "dtype", "list")) for value in (observation, info["action_mask"], env.action_masks())]
    print(json.dumps([steps, kinds, env.observation_space.shape, env.action_space.n, info["summary"]["wait"]["mean"]]))`;

  function checkEpisode([steps, , shape, actions, wait]) {
    const close = (values) => values.map((value) => expect.closeTo(value, 6));
    const time = (seconds) => Math.log(1 + seconds) / Math.log(2_592_001);
    const [one, none] = [Math.log(2) / Math.log(10_001), [0, 0, 0, 0, 0]];
    expect([shape, actions, wait]).toEqual([[12], 2, 18.25]);
    expect(steps).toEqual([
      [close([1, 0, time(20), Math.log(4) / Math.log(5), 1, ...none, 1, one]), [1, 0]],
      [close([1, 0, time(4), 1, 0, ...none, 0.25, one]), [1, 0], 0, false, false, false],
      [close([1, time(17), time(40), 1, 0, ...none, 0, one]), [1, 0], 0, false, false, true],
      [close([1, 0, time(17), Math.log(2) / Math.log(5), 0, ...none, 0, one]), [1, 0], -4.5, false, false, false],
      [close([...none, ...none, 0, 0]), [0, 0], -13.75, true, false, false],
    ]);
  }

  test("Gymnasium's shape, with nothing installed", () => {
    const bare = 'import sys; sys.modules.update(numpy=None, gymnasium=None)';
    const printed = runPython(workspace({ 'four.swf': FOUR_SWF }), bare + EPISODE);
    checkEpisode(printed);
    expect(printed[1]).toEqual(['list', 'list', 'list']);
  });

  test.skipIf(!pythonWith('numpy'))("Gymnasium's shape, with NumPy and a stand-in for Gymnasium", () => {
    const gymnasium = `from types import SimpleNamespace
class Env:
    def reset(self, *, seed=None, options=None): self.seeded = seed
spaces = SimpleNamespace(Box=lambda low, high, shape: SimpleNamespace(shape=shape), Discrete=lambda n: SimpleNamespace(n=n))`;
    const checks = '\nimport gymnasium; assert isinstance(env, gymnasium.Env) and env.seeded == 0';
    const cwd = workspace({ 'four.swf': FOUR_SWF, 'gymnasium.py': gymnasium });
    const printed = runPython(cwd, EPISODE + checks, pythonWith('numpy'));
    checkEpisode(printed);
    expect(printed[1]).toEqual(['float32', 'int8', 'bool']);
  });

  test('the example learns on the first half of a log alone, and is judged on the second', {
    tags: 'slow',
  }, async () => {
    const example = join(root, 'policies/learned.py');
    expect(readFileSync(example, 'utf8').trimEnd().split('\n').length).toBeLessThan(100);
    // Bursts of whole-machine jobs, in which the short ones come last: the shortest first is best.
    const log = (lateFactor) =>
      Array.from({ length: 160 }, (_, at) => {
        const run = [4000, 900, 200, 20][at % 4] * (at < 80 ? 1 : lateFactor);
        return `${at + 1} ${20_000 * (at >> 2)} -1 ${run} 1 -1 -1 1 ${run} -1 1 1 1 -1 1 -1 -1 -1\n`;
      }).join('');
    const [first, second] = [1, 2].map((lateFactor) => {
      const cwd = workspace({ 'bursts.swf': `; MaxProcs: 1\n${log(lateFactor)}` });
      const env = { ...process.env, PYTHONPATH: schedsim(['python-path']).stdout.trim() };
      const { status, stdout, stderr } = spawnSync('python3', ['-B', example, 'bursts.swf', '--json'], {
        cwd,
        env,
        encoding: 'utf8',
      });
      expect(status, stderr).toBe(0);
      return { weights: stderr.match(/--param\S+/g), printed: JSON.parse(stdout) };
    });
    expect(first.weights).toHaveLength(4);
    expect(second.weights).toEqual(first.weights);
    const { policies } = first.printed.cases[0];
    expect(policies.map(({ label }) => label)).toEqual(['easy', 'sjbf', 'wfp3', 'learned']);
    expect(policies[3].jobs.replayed).toBe(80);
    expect(policies[3].boundedSlowdown.mean).toBeCloseTo((20 / 20 + 220 / 200 + 1120 / 900 + 5120 / 4000) / 4, 9);
  });
});
