import { expect, test } from 'vitest';
import { steadyJobs, textIn } from '../formats/forms.js';
import { hasPython, runPython } from '../support/python.ts';
import { workspace } from '../support/sweeps.ts';

const SEEDS = `
import json
from schedsim.gym import GymEnv
def seeds(first=None, **options):
    with GymEnv("log.swf", jobs=8, **options) as env:
        return [env.reset(seed=seed)[1]["window"]["seed"] for seed in (first, None)]
print(json.dumps([seeds(), seeds(), seeds(5), seeds(seed=5)]))`;

test.skipIf(!hasPython)("GymEnv's first seed is random unless one is given, and settles those that follow", () => {
  const [one, other, byReset, byOption] = runPython(workspace({ 'log.swf': textIn('swf', steadyJobs(40)) }), SEEDS);
  expect(new Set([...one, ...other, ...byReset]).size).toBe(6);
  expect([byReset[0], byOption]).toEqual([5, byReset]);
});
