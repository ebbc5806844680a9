import { checkOutput, writeWhole } from '../base/files.ts';
import { resolveOptions } from '../base/options.ts';
import { VERSION } from '../base/package.ts';
import { jsonText } from '../base/text.ts';
import { profileText } from '../report/terminal/profile.ts';
import { styleFor } from '../report/terminal/style.ts';
import { classBounds, schedulerOptions } from '../scheduler/options.ts';
import { selectionOptions } from '../workload/options.ts';
import { profileOf } from '../workload/profile.ts';
import { defineCommand } from './command.ts';
import { flagsOf, jsonFlag, reportFlag, valuesFrom } from './flags.ts';
import { machineFiles, machineFlag, setFlag } from './open-machine.ts';
import { openChangedTrace, traceArgument, traceFiles, traceFlags } from './open-trace.ts';

const inspectOptions = {
  ...selectionOptions,
  classes: { ...schedulerOptions.classes, help: 'The seconds that divide the classes (default 100,1000,10000)' },
};

export default defineCommand({
  description: "Prints a log's header, the faults in its data, and the statistics of its jobs. Nothing is simulated.",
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
    const profile = profileOf(
      await openChangedTrace(log, flags),
      selection,
      classBounds({ classes, estimates: 'exact' }),
    );
    if (flags.report !== undefined) {
      const { profilePage } = await import('../report/html/profile-page.ts');
      writeWhole(flags.report, profilePage(profile));
    }
    process.stdout.write(
      flags.json ? jsonText({ version: VERSION, ...profile }) : profileText(profile, styleFor(process.stdout)),
    );
  },
});
