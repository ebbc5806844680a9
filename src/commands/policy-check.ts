import { join } from 'node:path';
import { string } from '@oclif/core/flags';
import { swfOf } from '../authoring/cases.ts';
import { CHECKS, type Check, checkPolicy } from '../authoring/check.ts';
import { checkOutput, writeWhole } from '../base/files.ts';
import { resolveOptions } from '../base/options.ts';
import { counted, printable, shellWord } from '../base/text.ts';
import { changeOptions } from '../cluster/changes/options.ts';
import { seedOf, seedOptions, smallSeedWarning } from '../kernel/seeds.ts';
import { loadPolicy } from '../replay/policies.ts';
import { resolveSettings } from '../replay/settings.ts';
import { Progress } from '../report/terminal/progress.ts';
import { styleFor } from '../report/terminal/style.ts';
import { changedFlags } from '../report/terminal/summary.ts';
import { page } from '../report/terminal/table.ts';
import { defineCommand } from './command.ts';
import { argument, flagsOf, valuesFrom } from './flags.ts';
import { machineFlag, openChangedMachine, setFlag } from './open-machine.ts';
import { paramFlag, paramsFrom } from './run-flags.ts';

const TITLES: Record<Check, string> = {
  contract: 'Hooks answer as they must, and every job starts',
  audit: 'Schedules pass the audit',
  determinism: 'Two runs give one schedule',
  steady: 'Keeping the answers of hooks changes no start',
  promises: 'No job starts after a slot that it held',
  starvation: 'No job starves',
  fork: 'A fork goes on as its parent does',
};

export default defineCommand({
  description:
    'Runs a policy on hundreds of small workloads full of ties. Each failure is shrunk to a few jobs and saved as ' +
    'POLICY-CHECK.swf, with the command that replays it. A note does not fail the check.',
  examples: ['$ schedsim policy check mine.ts', '$ schedsim policy check multifactor --param userCap=4'],
  args: { policy: argument("A policy file, or a built-in policy's name") },
  flags: {
    param: paramFlag,
    machine: machineFlag,
    ...setFlag,
    ...flagsOf(seedOptions),
    out: string({ description: 'The folder for the saved workloads (default .)', helpValue: 'DIR' }),
  },
  async run({ args, flags }) {
    const policy = await loadPolicy(args.policy);
    const machine = await openChangedMachine(flags);
    const subject = { policy, params: paramsFrom(policy, flags.param), machine };
    const seeded = resolveOptions(seedOptions, valuesFrom(seedOptions, flags));
    for (const warning of smallSeedWarning(seeded)) process.stderr.write(`warning: ${warning}\n`);
    const fileFor = (check: Check): string =>
      join(flags.out ?? '.', `${policy.name.replace(/[^\w+-]+/g, '_')}-${check}.swf`);
    checkOutput(fileFor('contract'), []);
    const { workloads, sieges, findings } = await Progress.during('Checking', (update) =>
      checkPolicy(subject, seedOf(seeded), update),
    );

    const style = styleFor(process.stdout);
    const lines = CHECKS.flatMap((check) => {
      const finding = findings[check];
      // A policy that cannot finish its runs has not been through the other checks in full.
      if (finding === undefined) return `${style.dim(findings.contract ? '?   ' : 'ok  ')}  ${TITLES[check]}`;
      const { fails, message, example } = finding;
      const words = [
        fileFor(check),
        '--policy',
        args.policy,
        ...(flags.param ?? []).flatMap((text) => ['--param', text]),
        ...(flags.machine === undefined ? [] : ['--machine', flags.machine]),
      ];
      const settings = changedFlags(resolveSettings({ ...example.options, ...valuesFrom(changeOptions, flags) }));
      const command = printable(['schedsim replay', ...words.map(shellWord), ...settings].join(' '));
      if (fails) writeWhole(fileFor(check), swfOf(example, [printable(message), command]));
      return [
        `${style.warning(fails ? 'FAIL' : 'note')}  ${TITLES[check]}`,
        `      ${printable(message)}.`,
        ...(fails ? [`      To see it on ${counted(example.jobs.length, 'job')}: ${command}`] : []),
      ];
    });
    const failed = Object.values(findings).some(({ fails }) => fails);
    const scope = `${counted(workloads, 'random workload')} and ${counted(sieges, 'stream')} that could starve a job`;
    process.stdout.write(page(lines, [`${printable(policy.name)} ${failed ? 'failed' : 'passed'}, on ${scope}.`]));
    if (failed) process.exitCode = 1;
  },
});
