// How every command gets from --machine to a machine.
import { string } from '@oclif/core/flags';
import { changeOptions } from '../cluster/changes/options.ts';
import type { Machine } from '../cluster/machine.ts';
import { changedMachine, readMachine } from '../replay/machine.ts';
import { flagsOf, valuesFrom } from './flags.ts';

export const machineFlag = string({
  description: "A machine of nodes: a slurm.conf, a file of NodeName lines, or a folder of the site's files",
  helpValue: 'PATH',
});

const opened = new Map<string, Promise<Machine>>();

/** A path is read once, since it may be a pipe. */
export function openMachine(path: string): Promise<Machine> {
  const machine = opened.get(path) ?? readMachine(path);
  opened.set(path, machine);
  return machine;
}

/** For a command that makes no run, whose settings would have it. */
export const setFlag = flagsOf({ set: changeOptions.set });

/** The machine as `--set` changes it, where there is no log. */
export async function openChangedMachine(flags: { machine?: string }): Promise<Machine | undefined> {
  const machine = flags.machine === undefined ? undefined : await openMachine(flags.machine);
  return changedMachine(machine, valuesFrom(changeOptions, flags).set);
}

/** The files that describe the machine, which no output may replace. */
export async function machineFiles({ machine }: { machine?: string }): Promise<readonly string[]> {
  return machine === undefined ? [] : (await openMachine(machine)).files;
}
