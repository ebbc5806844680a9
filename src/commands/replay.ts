import { boolean } from '@oclif/core/flags';
import { jsonText } from '../base/text.ts';
import { Run } from '../replay/simulation.ts';
import { Progress } from '../report/terminal/progress.ts';
import { styleFor } from '../report/terminal/style.ts';
import { summaryText } from '../report/terminal/summary.ts';
import { defineCommand } from './command.ts';
import { argument } from './flags.ts';
import { checkJobsFile, jobsFileFlags, saveJobsFile } from './jobs-file.ts';
import { locateTrace, openTrace, traceFlags } from './open-trace.ts';
import { runFlags, runFrom } from './run-flags.ts';

/** Fairness is what `multifactor` is for, so its summary shows this many users unasked. */
const HEAVIEST_USERS = 10;

export default defineCommand({
  description: 'Simulates the jobs of a log under one policy, and prints how long they waited.',
  examples: [
    '$ schedsim replay trace.swf --policy multiqueue',
    '$ schedsim replay trace.swf.gz --speculate --load 1.25 --jobs-out jobs.csv',
    '$ schedsim replay trace.swf --policy ./mine.ts --param limit=3600 --json',
  ],
  args: { trace: argument('A job log, or - for standard input') },
  flags: {
    ...runFlags,
    ...traceFlags,
    json: boolean({
      description: 'Print the figures, the settings and the hash of the log as JSON',
      helpGroup: 'OUTPUT',
    }),
    'by-user': boolean({ description: 'Add a row for each user', helpGroup: 'OUTPUT' }),
    ...jobsFileFlags,
  },
  async run({ args, flags }) {
    const { options, inputs } = await runFrom(flags);
    checkJobsFile(flags, [await locateTrace(args.trace), ...inputs]);
    const run = Run.start(await openTrace(args.trace, flags), options);
    const { summary, schedule } = await Progress.during('Replaying', (update) => run.finish(update));
    await saveJobsFile(flags, schedule, summary.settings.classes);
    const users = flags['by-user'] ? Infinity : summary.policy.name === 'multifactor' ? HEAVIEST_USERS : 0;
    process.stdout.write(flags.json ? jsonText(summary) : summaryText(summary, styleFor(process.stdout), users));
  },
});
