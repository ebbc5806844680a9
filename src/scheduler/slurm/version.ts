// The rules that differ between Slurm's versions.
import * as z from 'zod/mini';
import type { Option } from '../../base/options.ts';
import type { Machine } from '../../cluster/machine.ts';
import type { Trace } from '../../workload/trace.ts';

const VERSION = /^(\d\d)\.(02|05|08|11)(?:\.(\d{1,2}))?$/;
/** The oldest and the newest whose rules are modelled. */
const [OLDEST, NEWEST] = ['22.05', '26.05'];

/** YAML reads 24.11 as a number. No month of a release ends in 0, so the number's text is what was written. */
export const VERSION_OPTION: Pick<Option, 'schema' | 'expects'> = {
  schema: z.custom<string>((value) => value === '' || (typeof value !== 'object' && VERSION.test(String(value)))),
  expects: 'a version of Slurm, such as 23.02, 24.11 or 25.05.3',
};

/** A version without a third part is the last of its series. */
function rankOf(version: string): number {
  const [year, month, patch = 99] = version.split('.').map(Number);
  return (year * 100 + month) * 100 + patch;
}

/** Whether a version is stated, and is older than a release such as 24.11.0. */
export function isBefore(version: string, release: string): boolean {
  return version !== '' && rankOf(version) < rankOf(release);
}

export function rulesOf(version: string) {
  const since = (release: string): boolean => !isBefore(version || OLDEST, release);
  return Object.freeze({
    /** A plan shorter than bf_resolution is tested for clashes over a whole one. */
    shortPlansClash: since('24.05.4'),
    endsRoundUp: since('24.11.0'),
    /** A try at a later time takes off at once the jobs that end by then, and none that end after the next try. */
    triesAreBounded: since('24.11.0'),
    /** If no node opens within a job's limit, it is tried again further on all the same. */
    looksFurther: since('24.11.0'),
    /** A plan starts when the last job on its own nodes ends, and not the last of the batch. */
    startsOnOwnNodes: since('25.05.1'),
    /** A job that may have only one node takes the first of the lightest that holds it. */
    oneNodeFitsFirst: since('26.05.0'),
  });
}

export type Rules = ReturnType<typeof rulesOf>;

/** What the site's files state, or else the log, or "". */
export function statedVersion({ settings }: Pick<Machine, 'settings'>, { slurmVersion }: Trace): string {
  return settings.slurm_version?.value ?? slurmVersion ?? '';
}

export function versionWarnings(version: string, { name, settings }: Pick<Machine, 'name' | 'settings'>): string[] {
  if (version === '') {
    return [
      `${name} does not state Slurm's version, so the rules are those of ${OLDEST}. Give yours, as in --param version=24.11.`,
    ];
  }
  const nearest = isBefore(version, `${OLDEST}.0`) ? OLDEST : isBefore(NEWEST, version) && NEWEST;
  return [
    nearest && `Slurm ${version} is not modelled, so the rules are those of ${nearest}.`,
    isBefore(version, '23.11.0') &&
      !settings.selecttype &&
      `With no SelectType, Slurm ${version} gives every job whole nodes. Here jobs share them, unless you add SelectType=select/linear to ${name}.`,
    isBefore(version, '25.11.0') &&
      settings.requeue_delay !== undefined &&
      `Slurm ${version} has no requeue_delay, so the one in ${name} is ignored.`,
  ].filter((warning) => warning !== false);
}
