import { join } from 'node:path';
import { string } from '@oclif/core/flags';
import { resolveOptions } from '../base/options.ts';
import { counted, grouped, jsonText, printable } from '../base/text.ts';
import { measureOptions, measureSource } from '../experiment/judging/load-measure.ts';
import { poolOptions } from '../experiment/pool-options.ts';
import { type Executor, withPool } from '../experiment/sweep.ts';
import { loadPolicy, sourceOf } from '../replay/policies.ts';
import { loadScenario } from '../replay/scenario-file.ts';
import { replayOptions, resolveSettings } from '../replay/settings.ts';
import { Progress } from '../report/terminal/progress.ts';
import { styleFor } from '../report/terminal/style.ts';
import { openTuningFolder, writeTuningFolder } from '../report/tuning/folder.ts';
import { tuningText } from '../report/tuning/text.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import { parameterOptions } from '../scheduler/policy/parameters.ts';
import { searchOptions, UNTUNED } from '../tuning/options.ts';
import { spaceOf } from '../tuning/space.ts';
import { tune } from '../tuning/tune.ts';
import { defineCommand } from './command.ts';
import { measureFrom } from './experiment-flags.ts';
import { flagsOf, jsonFlag, repeated, valuesFrom } from './flags.ts';
import { limitFlag, limitsFrom } from './limit-flag.ts';
import { machineFiles, machineFlag } from './open-machine.ts';
import { openTrace, traceArgument, traceFiles, traceFlags } from './open-trace.ts';
import { interrupted, onRedis, redisFlag } from './resumable.ts';
import { scenarioFlag, splitParams } from './run-flags.ts';
import { parameterValues } from './value-lists.ts';

export default defineCommand({
  description:
    'Searches on the first part of the log, and then tests the winner once against the untuned policy on the rest. ' +
    'Each run is stored as it finishes, so the same command resumes a search that was stopped.',
  examples: [
    '$ schedsim tune kth --policy multifactor --param size=-3000:3000 --param depth=1:8 --measure bounded-slowdown',
    '$ schedsim tune trace.swf --policy ./mine.ts --param rate=0:10 --at-most longest-wait=1.2x --budget 200',
    '$ schedsim tune jobs.sacct --machine site/ --policy slurm --param bf_window=12h:7d --param bf_interval=30,60,120',
    '$ schedsim tune jobs.sacct --machine site/ --policy slurm --set qos.normal.MaxJobsPU=2:40',
  ],
  args: { trace: traceArgument },
  variadic: true,
  flags: {
    policy: string({
      description: 'The policy to tune, built in or in a file',
      helpValue: 'NAME|FILE',
      required: true,
    }),
    param: string({
      description: 'A range FROM:TO or a list A,B,C to search, or one value to hold on both sides; repeat it',
      helpValue: 'NAME=VALUES',
      ...repeated,
    }),
    ...flagsOf(measureOptions),
    'at-most': limitFlag(UNTUNED),
    ...flagsOf(searchOptions),
    scenario: scenarioFlag,
    machine: machineFlag,
    out: string({ description: 'The folder for the page and the runs (default schedsim-tuning)', helpValue: 'DIR' }),
    ...flagsOf(poolOptions),
    redis: redisFlag,
    json: jsonFlag,
    ...flagsOf(replayOptions, 'REPLAY'),
    ...traceFlags,
  },
  async run({ flags, words }) {
    const { workers, timeLimit } = valuesFrom(poolOptions, flags);
    const remote = flags.redis === undefined ? undefined : await onRedis(flags.redis);
    const [policy, measure] = [await loadPolicy(flags.policy), await measureFrom(flags)];
    const { set, ...settings } = valuesFrom(replayOptions, flags);
    const asked = {
      policy,
      measure,
      space: spaceOf(policy, valuesIn(policy, flags.param), set),
      limits: limitsFrom(flags['at-most'], UNTUNED),
      settings: resolveSettings(settings),
      scenario: flags.scenario === undefined ? undefined : await loadScenario(flags.scenario),
      design: resolveOptions(searchOptions, valuesFrom(searchOptions, flags)),
    };
    const out = flags.out || 'schedsim-tuning';
    const sources = [sourceOf(policy), measureSource(measure)].flatMap((source) => source?.files ?? []);
    const inputs = sources.concat(await traceFiles(words), await machineFiles(flags), flags.scenario ?? []);
    const trace = await openTrace(words, flags);
    const store = openTuningFolder(out, inputs);
    process.once('SIGINT', interrupted);
    const searchOn = (executor: Executor) =>
      Progress.during('Tuning', (onProgress) => tune({ ...asked, trace }, { store, executor, timeLimit, onProgress }));
    // The charts' code is slow to load, and a core is free while the untuned policy runs alone.
    const [tuned] = await Promise.all([
      remote ? searchOn(remote) : withPool(workers, searchOn),
      import('../report/tuning/page.ts'),
    ]);
    const account = { ...tuned, trace, reference: flags.policy };
    await writeTuningFolder(out, account);

    const { ran, reused } = tuned;
    const tally = `${counted(ran, 'run')} done${reused > 0 ? `, and ${grouped(reused)} found already done` : ''}`;
    process.stdout.write(
      flags.json
        ? jsonText(tuned.tuning)
        : `${tuningText(account, styleFor(process.stdout))}\n${tally}. Report: ${printable(join(out, 'report.html'))}\n`,
    );
  },
});

/** A number's text is left whole, since a range here is not the steps of 1 that it is in a sweep. */
function valuesIn(policy: Policy, texts: readonly string[] | undefined): Record<string, unknown> {
  const options = parameterOptions(policy);
  const asText = (name: string): boolean => !Object.hasOwn(options, name) || options[name].kind === 'number';
  return Object.fromEntries(
    splitParams(texts).map(([name, text]) => [name, asText(name) ? text : parameterValues(policy, name, text)]),
  );
}
