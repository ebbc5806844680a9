import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { definePolicy, environment, loadPolicy, readTrace, replay, simulate } from '../../src/index.ts';
import { root, schedsim, scratch } from '../support/cli.ts';
import { machineOf, traceFrom } from '../support/machines.ts';
import { hasPython } from '../support/python.ts';
import { workspace } from '../support/sweeps.ts';
import { byHand } from '../support/workloads.ts';
import { crowded, pythonPolicy, ROUGH, UPSETS } from './support.ts';

const starts = (trace, options) => [...replay(trace, options).schedule.start];
const EASY = join(root, 'policies/easy.py');

/** The same erratic rule twice. Each answer that it gets feeds its later choices, so one wrong answer moves starts. */
const ERRATIC = `
hashed = 1
def mix(*values):
    global hashed
    for value in values: hashed = (hashed * 31 + int(value) + 7) % 65521
    return hashed
def schedule(c):
    for turn in range(6):
        if not c.queued: break
        queue = c.queue
        job, act = queue[mix(len(queue)) % len(queue)], mix(turn) % 11
        if act < 3:
            if mix(c.fits(job)) and c.fits(job): c.start(job)
        elif act == 3: mix(c.hold(job))
        elif act == 4: mix(c.hold(job, c.now + 3))
        elif act == 5: c.release(job)
        elif act == 6: c.backfill(queue[::-1][:3] if turn else None)
        elif act == 7: mix(c.slot_of(job) or 0, c.earliest_fit(job), c.free, c.processors)
        elif act == 8: mix(sum(r.job.index + r.start + r.until for r in c.running()), c.used_by(job.user))
        elif act == 9: mix(*(value for step in c.plan() for value in step), *map(c.fits, queue))
        else: c.wake_at(c.now + 2)
    if c.queued: c.hold(c.queue[0])
serve(schedule=schedule, on_end=lambda job, state: mix(job.index, job.start, job.run))`;

function erratic() {
  let hashed = 1;
  const mix = (...values) => {
    for (const value of values) hashed = (hashed * 31 + Number(value) + 7) % 65521;
    return hashed;
  };
  const schedule = (c) => {
    for (let turn = 0; turn < 6 && c.queued > 0; turn++) {
      const { queue } = c;
      const [job, act] = [queue[mix(queue.length) % queue.length], mix(turn) % 11];
      const running = c.running().reduce((sum, run) => sum + run.job.index + run.start + run.until, 0);
      if (act < 3) mix(c.fits(job)) && c.fits(job) && c.start(job);
      else if (act === 3) mix(c.hold(job));
      else if (act === 4) mix(c.hold(job, c.now + 3));
      else if (act === 5) c.release(job);
      else if (act === 6 && turn === 0)
        for (const other of queue) c.slotOf(other) === undefined && c.fits(other) && c.start(other);
      else if (act === 6) for (const other of queue.toReversed().slice(0, 3)) c.fits(other) && c.start(other);
      else if (act === 7) mix(c.slotOf(job) ?? 0, c.earliestFit(job), c.free, c.processors);
      else if (act === 8) mix(running, c.usedBy(job.user));
      else if (act === 9)
        mix(...c.plan().flatMap(({ time, free }) => [time, free]), ...queue.map((one) => c.fits(one)));
      else c.wakeAt(c.now + 2);
    }
    if (c.queued > 0) c.hold(c.queue[0]);
  };
  return definePolicy({ name: 'erratic', schedule, onEnd: (job) => mix(job.index, job.start, job.run) });
}

describe.skipIf(!hasPython())('a policy in Python', () => {
  test('the jobs that backfill starts ahead of another count as backfilled', async () => {
    const trace = crowded();
    const share = (policy) => replay(trace, { policy }).summary.shareBackfilled;
    expect(share('easy')).toBeGreaterThan(0);
    expect(share(await loadPolicy(EASY))).toBe(share('easy'));

    const jobs = [3, 2, 1].map((procs) => ({ submit: 0, run: 5, estimate: 5, procs }));
    const policy = await pythonPolicy('serve(schedule=lambda context: context.backfill())');
    const firstFit = replay(traceOf({ processors: 4, jobs }), { policy });
    expect([...firstFit.jobs()].map(({ fate }) => fate)).toEqual(['rule', 'rule', 'backfill']);
  });

  test("easy.py has at most 30 lines, and gives the built-in's starts", { tags: 'slow' }, async () => {
    expect(readFileSync(EASY, 'utf8').trimEnd().split('\n').length).toBeLessThanOrEqual(30);
    const policy = await loadPolicy(EASY);
    const sample = await readTrace(join(root, 'traces/sample.swf'));
    expect(starts(sample, { policy })).toEqual(starts(sample, {}));
    expect(starts(crowded(), { policy })).toEqual(starts(crowded(), {}));
  });

  test('on nodes, where memory and GPUs decide what fits, it gets the same starts too', { tags: 'slow' }, async () => {
    const machine = machineOf('NodeName=n[1-3] CPUs=4 RealMemory=8000', 'NodeName=g CPUs=4 RealMemory=4000 Gres=gpu:2');
    const rows = Array.from({ length: 400 }, (_, at) => {
      const [run, memory] = [2 + ((at * 7) % 11), 1000 * (1 + ((at * 3) % 4))];
      return [at + 1, at - (at % 3), run, run + (at % 5), 1 + (at % 4), at % 7 ? memory * 2 : memory, at % 7 ? 0 : 1];
    });
    const trace = await traceFrom(['job,submit,run,estimate,procs,memory,gpus', ...rows.map(String)]);
    const easy = starts(trace, { machine });
    expect(easy).toHaveLength(400);
    expect(easy).not.toEqual(starts(trace, { processors: 16 }));
    expect(starts(trace, { machine, policy: await loadPolicy(EASY) })).toEqual(easy);
    expect(starts(trace, { machine, policy: await pythonPolicy(ERRATIC) })).toEqual(
      starts(trace, { machine, policy: erratic() }),
    );
    const env = environment(trace, { machine });
    let step = env.reset();
    while (step.view) step = env.step(step.view.choices[0]);
    expect([...step.result.schedule.start]).toEqual(easy);
  });

  test('neither skipping idle passes nor backfilling in one call changes a start', async () => {
    const loop = '[context.start(job) for job in waiting[1:] if context.fits(job)]';
    const text = readFileSync(EASY, 'utf8').replace('skip_idle=True, ', '').replace('context.backfill()', loop);
    expect(text).not.toMatch(/skip_idle|backfill\(/);
    const eager = await pythonPolicy(text);
    expect(starts(crowded(), { ...ROUGH, policy: await loadPolicy(EASY) })).toEqual(
      starts(crowded(), { ...ROUGH, policy: eager }),
    );
  });

  test.each([{}, ROUGH, { ...ROUGH, eventOrder: 'pyss' }, { load: 8 }])(
    'its context gives the answers of the real one (%#)',
    async (options) => {
      const policy = await pythonPolicy(ERRATIC);
      expect(starts(crowded(), { ...options, policy })).toEqual(starts(crowded(), { ...options, policy: erratic() }));
    },
  );

  test.each([{}, ROUGH])('scores give the starts of a priority hook (%#)', async (options) => {
    const policy = await pythonPolicy(
      'serve(score=lambda s: [(s.now - job.submit) / job.estimate * job.procs - s.used_by(job.user) for job in s.queue])',
    );
    const priority = (job, s) => ((s.now - job.submit) / job.estimate) * job.procs - s.usedBy(job.user);
    expect(starts(crowded(), { ...options, policy })).toEqual(
      starts(crowded(), { ...options, policy: definePolicy({ name: 'twin', priority }) }),
    );
  });

  test('a picked job is the pivot until it starts, and the others backfill', async () => {
    const policy = await pythonPolicy('serve(pick=lambda view: view.choices[-1])');
    // Job 3 is picked at time 1, and job 4 cannot take its place. Job 5 backfills. Then job 4 goes before job 2.
    const trace = traceOf(byHand(4, [0, 3, 10], [1, 4, 5], [1, 4, 6], [2, 4, 7], [3, 1, 7]));
    const jobs = [...replay(trace, { policy }).jobs()];
    expect(jobs.map(({ start }) => start)).toEqual([0, 23, 10, 16, 3]);
    expect(jobs.map(({ fate }) => fate)).toEqual(['pivot', 'pivot', 'pivot', 'pivot', 'backfill']);
  });

  test('it has parameters, a seeded random module, and a process for each run', { tags: 'slow' }, async () => {
    const policy = await pythonPolicy(`import random
picks = 0
def pick(view):
    global picks
    picks += 1
    return random.choice(view.choices) if picks > view.params["after"] else view.choices[0]
serve(pick=pick, params={"after": {"default": 5, "min": 0}})`);
    const run = (options) => starts(crowded(), { policy, ...options });
    expect(run({})).toEqual(run({}));
    expect(run({})).not.toEqual(run({ seed: 2 }));
    expect(run({ params: { after: 1e9 } })).toEqual(starts(crowded(), {}));
    expect(() => run({ params: { after: -1 } })).toThrow('the parameter after must be a number of at least 0');
  });

  test('a scenario can switch to it and away from it', async () => {
    const switches = (policy) => [...UPSETS, { at: 200, policy }, { at: 900, policy: 'sjbf' }];
    const options = (policy) => ({ policy: 'fcfs', scenario: switches(policy) });
    expect(starts(crowded(), options(await pythonPolicy(ERRATIC.replace(/, on_end.*/, ')'))))).toEqual(
      starts(crowded(), options({ ...erratic(), onEnd: undefined })),
    );
  });

  test('a fork is refused, and the run goes on', async () => {
    const run = simulate(crowded(), { policy: await loadPolicy(EASY) });
    run.runUntil(100);
    expect(() => run.fork()).toThrow('a fork cannot copy the policy "easy.py", which runs in another process');
    expect([...run.finish().schedule.start]).toEqual(starts(crowded(), {}));
  });

  test('what it prints goes to standard error, and it is told of every end', () => {
    const cwd = workspace({
      'mine.py': `print("before")
import os, schedsim
ends = []
schedsim.serve(pick=lambda view: view.choices[0], on_end=lambda job, state: ends.append(job))
os.system("echo " + str(len(ends)) + " ends")`,
    });
    const { stdout, stderr } = schedsim(['replay', 'log.swf', '--policy', 'mine.py', '--json'], {
      cwd,
      env: { ...process.env, PYTHONUNBUFFERED: '' },
    });
    expect(JSON.parse(stdout).policy.name).toBe('mine');
    expect(stderr).toBe('before\nbefore\n1200 ends\n');
  });

  test('messages hold no run time before an end, and do not grow with the queue', { tags: 'slow' }, async () => {
    const heard = join(scratch(), 'heard');
    const policy = await loadPolicy(`exec:tee ${heard} | python3 ${EASY}`);
    const rows = Array.from({ length: 500 }, (_, at) => [at, 1, 777, 1000]);
    replay(traceOf(byHand(1, ...rows)), { policy });
    const lines = readFileSync(heard, 'utf8').trimEnd().split('\n');
    const joined = lines.flatMap((line) => JSON.parse(line).joined ?? []);
    expect(joined.map(({ index }) => index)).toEqual(rows.map((_, at) => at));
    expect(JSON.stringify(joined)).not.toMatch(/777|"run"/);
    const sizes = lines.map((line) => JSON.stringify({ ...JSON.parse(line), joined: undefined }).length);
    expect(Math.max(...sizes)).toBeLessThan(200);
  });
});

test('a policy in another language needs only the protocol', async () => {
  const program = join(scratch(), 'fcfs.mjs');
  writeFileSync(
    program,
    `import { createInterface } from 'node:readline';
    const say = (message) => console.log(JSON.stringify(message));
    say({ type: 'hello', protocol: 1, name: 'oldest', decides: 'pick' });
    let queue = [];
    for await (const line of createInterface({ input: process.stdin })) {
      const { type, left = [], joined = [] } = JSON.parse(line);
      queue = queue.filter(({ index }) => !left.includes(index)).concat(joined);
      if (type === 'pick') say({ type: 'picked', job: queue[0].index });
    }`,
  );
  const policy = await loadPolicy(`exec:'${process.execPath}' ${program}`);
  expect(starts(crowded(), { policy })).toEqual(starts(crowded(), {}));
});
