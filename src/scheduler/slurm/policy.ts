import { SchedsimError } from '../../base/errors.ts';
import { enforcesLimits } from '../../cluster/associations.ts';
import { fitTrace } from '../../workload/requests/on-machine.ts';
import type { Cluster, Trace } from '../../workload/trace.ts';
import type { Jobs } from '../jobs/jobs.ts';
import type { PassMaker } from '../pass/choice.ts';
import { withParts } from '../policy/built-in-parts.ts';
import { definePolicy } from '../policy/define.ts';
import { asSubmitted } from './as-submitted.ts';
import { mismatches } from './mismatches.ts';
import { withOversizeNoted } from './oversize.ts';
import { checkParameters, IN_MINUTES, SLURM_PARAMETERS, type SlurmParameters, statedParameters } from './parameters.ts';
import { SlurmPass } from './pass.ts';
import { statedVersion, VERSION_OPTION } from './version.ts';

function clusterOf({ cluster, processors = 1152 }: Trace): Cluster {
  if (cluster !== undefined) return cluster;
  const cpus = [16, 8, 4, 2, 1].find((size) => processors % size === 0) as number;
  throw new SchedsimError(
    'the policy slurm places jobs on nodes, so it needs --machine: your slurm.conf, or a file with a line such as ' +
      `"NodeName=n[1-${processors / cpus}] CPUs=${cpus}"`,
  );
}

/** A MaxWall holds as a job is put on the machine, so a parameter that turns limits on or off must put it there anew. */
function enforcing(trace: Trace, value: string): Trace {
  const { machine } = clusterOf(trace);
  const hasWalls = [...machine.qos, ...machine.associations].some(({ maxWall }) => maxWall !== undefined);
  if (!hasWalls || enforcesLimits(value) === enforcesLimits(machine.settings.accountingstorageenforce?.value ?? ''))
    return trace;
  const accountingstorageenforce = { name: 'AccountingStorageEnforce', value, file: '', line: 0 };
  const fitted = fitTrace(
    trace,
    Object.freeze({ ...machine, settings: { ...machine.settings, accountingstorageenforce } }),
  );
  return { ...fitted, cluster: Object.freeze({ ...clusterOf(fitted), machine }) };
}

/** A switch from slurm to slurm changes the parameters, and nothing else. */
const pass: PassMaker = (jobs: Jobs) => {
  const params = jobs.rule.params as SlurmParameters;
  if (jobs.follower instanceof SlurmPass) return jobs.follower.reconfigure(params);
  return new SlurmPass(jobs, clusterOf(jobs.roster.workload.trace).machine, params);
};

export const slurm = withParts(
  definePolicy({
    name: 'slurm',
    description: "Slurm's own scheduler, set up as in the site's files; it needs --machine",
    params: SLURM_PARAMETERS,
  }),
  {
    pass,
    starts: {
      pivot: 'the main pass came to it',
      backfill: 'the backfill pass found that it delayed no job that was planned',
      trial: 'that was its trial',
    },
    inMinutes: IN_MINUTES,
    checks: { version: VERSION_OPTION },
    site: {
      defaultsFor: (trace, given) => {
        const { machine } = clusterOf(trace);
        return statedParameters(machine, (given.version as string | undefined) ?? statedVersion(machine, trace));
      },
      view: (given, params, { dependencies }) => {
        const enforce = (params as SlurmParameters).AccountingStorageEnforce;
        const fitted = enforcing(given, enforce);
        const trace = enforcesLimits(enforce) ? withOversizeNoted(fitted, clusterOf(fitted)) : fitted;
        return asSubmitted(trace, clusterOf(trace), dependencies);
      },
      warnings: (trace, params) => {
        const [{ machine }, stated] = [clusterOf(trace), params as SlurmParameters];
        return [...checkParameters(stated, machine), ...mismatches(trace, machine, stated)];
      },
    },
  },
);
