import { boolean } from '@oclif/core/flags';
import { checkOutput, writeWhole } from '../base/files.ts';
import { jsonText } from '../base/text.ts';
import { designOptions } from '../experiment/definition.ts';
import { Run } from '../replay/simulation.ts';
import { Progress } from '../report/terminal/progress.ts';
import { styleFor } from '../report/terminal/style.ts';
import { summaryText } from '../report/terminal/summary.ts';
import { defineCommand } from './command.ts';
import { flagsOf, jsonFlag, reportFlag, valuesFrom } from './flags.ts';
import { checkJobsFile, jobsFileFlags, saveJobsFile } from './jobs-file.ts';
import { openTrace, traceArgument, traceFiles, traceFlags } from './open-trace.ts';
import { runFlags, runFrom } from './run-flags.ts';

/** Fairness is what `multifactor` is for, so its summary shows this many users unasked. */
const HEAVIEST_USERS = 10;

const chartOptions = { gantt: designOptions.gantt };

export default defineCommand({
  description: 'Simulates the jobs of a log under one policy, and prints how long they waited.',
  examples: [
    '$ schedsim replay trace.swf --policy multiqueue',
    '$ schedsim replay trace.swf.gz --speculate --load 1.25 --jobs-out jobs.csv',
    '$ schedsim replay trace.swf --policy ./mine.ts --param limit=3600 --json',
  ],
  args: { trace: traceArgument },
  variadic: true,
  flags: {
    ...runFlags,
    ...traceFlags,
    json: jsonFlag,
    'by-user': boolean({ description: 'Add a row for each user', helpGroup: 'OUTPUT' }),
    ...jobsFileFlags,
    report: reportFlag,
    ...flagsOf(chartOptions, 'OUTPUT'),
  },
  async run({ words: log, flags }) {
    const { options, inputs } = await runFrom(flags);
    const { gantt } = valuesFrom(chartOptions, flags);
    inputs.push(...(await traceFiles(log)));
    checkJobsFile(flags, inputs.concat(flags.report ?? []));
    if (flags.report !== undefined) checkOutput(flags.report, inputs);
    const run = Run.start(await openTrace(log, flags), options);
    const result = await Progress.during('Replaying', (update) =>
      run.finish((done, total) => update(done, total, run.advice.at(-1))),
    );
    const { summary, schedule } = result;
    await saveJobsFile(flags, schedule, summary.settings.classes);
    if (flags.report !== undefined) {
      const { replayPage } = await import('../report/html/replay-page.ts');
      writeWhole(flags.report, replayPage(result, run.setup.workload, gantt));
    }
    const users = flags['by-user'] ? Infinity : summary.policy.name === 'multifactor' ? HEAVIEST_USERS : 0;
    process.stdout.write(flags.json ? jsonText(summary) : summaryText(summary, styleFor(process.stdout), users));
  },
});
