import { checkOutput, writeWhole } from '../base/files.ts';
import { resolveOptions } from '../base/options.ts';
import { VERSION } from '../base/package.ts';
import { jsonText } from '../base/text.ts';
import { changeOptions } from '../cluster/changes/options.ts';
import { asChanged, atWidth } from '../replay/machine.ts';
import { profileText } from '../report/terminal/profile.ts';
import { styleFor } from '../report/terminal/style.ts';
import { classBounds, schedulerOptions } from '../scheduler/options.ts';
import { waitingIn } from '../validation/waiting.ts';
import { selectionOptions, workloadOptions } from '../workload/options.ts';
import { profileOf } from '../workload/profile.ts';
import { defineCommand } from './command.ts';
import { flagsOf, jsonFlag, reportFlag, valuesFrom } from './flags.ts';
import { machineFiles, machineFlag, setFlag } from './open-machine.ts';
import { openTrace, traceArgument, traceFiles, traceFlags } from './open-trace.ts';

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
    const logged = await openTrace(log, flags);
    const trace = atWidth(asChanged(logged, valuesFrom(changeOptions, flags)), selection.width);
    const profile = profileOf(trace, selection, classBounds({ classes, estimates: 'exact' }));
    // The jobs waited on the site as it was, whatever --set makes of it.
    const waiting = waitingIn(atWidth(logged, selection.width), selection);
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
