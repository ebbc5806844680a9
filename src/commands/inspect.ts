import { checkOutput, writeWhole } from '../base/files.ts';
import { resolveOptions } from '../base/options.ts';
import { VERSION } from '../base/package.ts';
import { jsonText } from '../base/text.ts';
import { atWidth } from '../replay/machine.ts';
import { profileText } from '../report/terminal/profile.ts';
import { styleFor } from '../report/terminal/style.ts';
import { classBounds, schedulerOptions } from '../scheduler/options.ts';
import { idleOptions } from '../validation/idle.ts';
import { historyOf } from '../validation/waiting.ts';
import { selectionOptions, workloadOptions } from '../workload/options.ts';
import { prepareWorkload } from '../workload/prepare.ts';
import { profileOf } from '../workload/profile.ts';
import { defineCommand } from './command.ts';
import { flagsOf, jsonFlag, reportFlag, valuesFrom } from './flags.ts';
import { machineFiles, machineFlag, setFlag } from './open-machine.ts';
import { openChangedTrace, traceArgument, traceFiles, traceFlags } from './open-trace.ts';

const inspectOptions = {
  ...selectionOptions,
  width: workloadOptions.width,
  classes: { ...schedulerOptions.classes, help: 'The seconds that divide the classes (default 100,1000,10000)' },
};

export default defineCommand({
  description:
    "Prints a log's header, the faults in its data, the statistics of its jobs, and why they waited. Nothing is simulated.",
  examples: ['$ schedsim inspect trace.swf', '$ schedsim inspect kth --report kth.html'],
  args: { trace: traceArgument },
  variadic: true,
  flags: {
    ...flagsOf(inspectOptions),
    machine: machineFlag,
    ...setFlag,
    ...traceFlags,
    json: jsonFlag,
    report: reportFlag,
  },
  async run({ words: log, flags }) {
    const { classes, ...selection } = resolveOptions(inspectOptions, valuesFrom(inspectOptions, flags));
    if (flags.report !== undefined)
      checkOutput(flags.report, [...(await traceFiles(log)), ...(await machineFiles(flags))]);
    const trace = atWidth(await openChangedTrace(log, flags), selection.width);
    const profile = profileOf(trace, selection, classBounds({ classes, estimates: 'exact' }));
    const workload = prepareWorkload(trace, resolveOptions(workloadOptions, selection));
    const { waiting } = historyOf(workload, selection, resolveOptions(idleOptions, {}));
    if (flags.report !== undefined) {
      const { profilePage } = await import('../report/html/profile-page.ts');
      writeWhole(flags.report, profilePage(profile, waiting));
    }
    process.stdout.write(
      flags.json
        ? jsonText({ version: VERSION, ...profile, waiting })
        : profileText(profile, styleFor(process.stdout), waiting),
    );
  },
});
