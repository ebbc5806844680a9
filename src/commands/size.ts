import { resolve } from 'node:path';
import { string } from '@oclif/core/flags';
import { checkOutput, writeWhole } from '../base/files.ts';
import { jsonText, printable } from '../base/text.ts';
import { poolOptions } from '../experiment/pool-options.ts';
import { FolderStore } from '../experiment/store.ts';
import { type Executor, withPool } from '../experiment/sweep.ts';
import { sizingText } from '../report/sizing/text.ts';
import { Progress } from '../report/terminal/progress.ts';
import { styleFor } from '../report/terminal/style.ts';
import { requestOf, USUAL_LOADS } from '../sizing/request.ts';
import { size } from '../sizing/size.ts';
import { TODAY } from '../sizing/sizing.ts';
import { defineCommand } from './command.ts';
import { flagsOf, jsonFlag, reportFlag, splitPairs, valuesFrom } from './flags.ts';
import { limitFlag, limitsFrom } from './limit-flag.ts';
import { openTrace, traceArgument, traceFiles, traceFlags } from './open-trace.ts';
import { interrupted, onRedis, redisFlag } from './resumable.ts';
import { runFlags, runFrom } from './run-flags.ts';

export default defineCommand({
  description:
    'Replays the log at each size, and names the smallest from which all the larger ones run every job and meet the targets. ' +
    "The other flags describe today's machine.",
  examples: [
    '$ schedsim size trace.swf --vary processors=64:256 --at-most p95-wait=4h',
    '$ schedsim size jobs.txt --machine site/ --policy slurm --vary nodes.gpu=1:16 --at-most partition.gpu.p95-wait=10m',
    '$ schedsim size kth --vary processors=100:200:4 --at-most wait=1x --load 1.5 --report size.html',
  ],
  args: { trace: traceArgument },
  variadic: true,
  flags: {
    vary: string({
      description: 'The sizes to try, of processors or of nodes.NAME: FROM:TO[:STEP] or a list',
      helpValue: 'NAME=SIZES',
      required: true,
    }),
    'at-most': limitFlag(TODAY),
    ...runFlags,
    load: string({
      description: `The loads to answer for, as multiples of the log's; the first gives the headline (default ${USUAL_LOADS})`,
      helpValue: 'LIST',
    }),
    ...traceFlags,
    out: string({ description: 'Keep the runs in this folder, to resume or to try other targets', helpValue: 'DIR' }),
    ...flagsOf(poolOptions),
    redis: redisFlag,
    json: jsonFlag,
    report: reportFlag,
  },
  async run({ flags: { load, ...flags }, words }) {
    const { workers, timeLimit } = valuesFrom(poolOptions, flags);
    const remote = flags.redis === undefined ? undefined : await onRedis(flags.redis);
    const { options, inputs } = await runFrom(flags);
    const vary = Object.fromEntries(splitPairs([flags.vary], '--vary'));
    const request = requestOf(options, { vary, load }, limitsFrom(flags['at-most'], TODAY));
    if (flags.report !== undefined) checkOutput(flags.report, inputs.concat(await traceFiles(words)));
    const trace = await openTrace(words, flags);
    const store = flags.out ? new FolderStore(flags.out).create() : new Map();
    if (flags.out) process.once('SIGINT', interrupted);
    const sizeOn = (executor: Executor) =>
      Progress.during('Sizing', (onProgress) => size(trace, request, { store, executor, timeLimit, onProgress }));
    const sizing = await (remote ? sizeOn(remote) : withPool(workers, sizeOn));
    process.stdout.write(flags.json ? jsonText(sizing) : sizingText(sizing, styleFor(process.stdout)));
    if (flags.report === undefined) return;
    const { sizingPage } = await import('../report/sizing/page.ts');
    writeWhole(flags.report, sizingPage(sizing));
    if (!flags.json) process.stdout.write(`\nReport: ${printable(resolve(flags.report))}\n`);
  },
});
