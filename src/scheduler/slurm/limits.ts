// The limits of QOS and associations on running jobs.
import { quoted } from '../../base/text.ts';
import type { Accounts } from '../../cluster/associations.ts';
import type { Association, Machine, Qos, Tres } from '../../cluster/machine.ts';
import { nodesOf, type Placement } from '../../cluster/placement.ts';
import type { Request } from '../../cluster/request.ts';
import { absolute, type Biller } from './relative.ts';
import type { Bid, Meter, Standing } from './ticket.ts';
import { allMemoryFor, asked, billed, held, weightsIn } from './tres.ts';

/** squeue's reasons, in the order of these resources. Any other is a GRES. */
const RESOURCES = ['jobs', 'cpu', 'mem', 'node', 'billing'];
const KINDS = {
  qos: ['GrpJobs', 'GrpTRES', 'QOSGrpJobsLimit QOSGrpCpuLimit QOSGrpMemLimit QOSGrpNodeLimit QOSGrpBilling QOSGrpGRES'],
  user: [
    'MaxJobsPU',
    'MaxTRESPU',
    'QOSMaxJobsPerUserLimit QOSMaxCpuPerUserLimit QOSMaxMemoryPerUser QOSMaxNodePerUserLimit QOSMaxBillingPerUser QOSMaxGRESPerUser',
  ],
  account: [
    'MaxJobsPA',
    'MaxTRESPA',
    'MaxJobsPerAccount MaxCpuPerAccount MaxMemoryPerAccount MaxNodePerAccount MaxBillingPerAccount MaxGRESPerAccount',
  ],
  group: [
    'GrpJobs',
    'GrpTRES',
    'AssocGrpJobsLimit AssocGrpCpuLimit AssocGrpMemLimit AssocGrpNodeLimit AssocGrpBilling AssocGrpGRES',
  ],
  member: ['MaxJobs', '', 'AssocMaxJobsLimit'],
} as const;
type Kind = keyof typeof KINDS;

export class Limits {
  private readonly machine: Machine;
  private readonly accounts: Accounts;
  /** PriorityFlags. */
  private readonly flags: readonly string[];
  /** TRESBillingWeights: none without a partition, and then each one's. */
  private readonly weights: readonly (Tres | undefined)[];
  /** Each QOS by name, with its limits as amounts. */
  private readonly qos: ReadonlyMap<string, Qos>;
  private readonly meters = new Map<string, Meter[]>();

  constructor(machine: Machine, accounts: Accounts, flags: readonly string[]) {
    this.machine = machine;
    this.accounts = accounts;
    this.flags = flags;
    const weights = machine.partitions.map(({ name, billingWeights }) =>
      billingWeights === undefined ? undefined : weightsIn(billingWeights, `TRESBillingWeights of ${quoted(name)}`),
    );
    this.weights = [undefined, ...weights];
    const bill: Biller = (partition, amountOf) => weights[partition] && billed(weights[partition], flags, amountOf);
    this.qos = Object.freeze(new Map(machine.qos.map((qos) => [qos.name, absolute(qos, machine, bill)])));
  }

  /**
   * The meters of an association's jobs under some QOS, the overriding one first. Where two set the same limit only the
   * first binds, and a QOS's limit takes the place of the associations'.
   */
  metersOf(association: number, qoses: readonly Qos[]): Pick<Standing, 'counted' | 'binding'> {
    const { all } = this.accounts;
    const { user, account } = all[association];
    const counted: Meter[] = [];
    const binding: Meter[] = [];
    const settled = new Set<string>();
    const add = (kind: Kind, owner: string, jobs: number | undefined, tres?: Tres, yieldsTo: Kind[] = [kind]): void => {
      for (const meter of this.metersFor(kind, owner, jobs, tres)) {
        counted.push(meter);
        if (!yieldsTo.some((other) => settled.has(`${other} ${meter.resource}`))) binding.push(meter);
        settled.add(`${kind} ${meter.resource}`);
      }
    };
    for (const qos of qoses.map(({ name }) => this.qos.get(name) as Qos)) {
      add('qos', `QOS ${qos.name}`, qos.grpJobs, qos.grpTres);
      add('account', `QOS ${qos.name} for account ${account}`, qos.maxJobsPerAccount, qos.maxTresPerAccount);
      add('user', `QOS ${qos.name} for user ${user}`, qos.maxJobsPerUser, qos.maxTresPerUser);
    }
    const line = this.accounts.lineOf(association).map((at) => all[at]);
    for (const group of line) add('group', nameOf(group), group.grpJobs, group.grpTres, ['qos']);
    const maxJobs = line.find((above) => above.maxJobs !== undefined)?.maxJobs;
    add('member', nameOf(line[0]), maxJobs, undefined, ['user', 'account']);
    return { counted, binding };
  }

  /** A limit that the job would exceed on any nodes. */
  surelyExceeded({ standing, request }: Bid): Meter | undefined {
    for (const meter of standing.binding) {
      if (meter.jobsOn === undefined && exceeds(meter, this.asks(meter, request))) return meter;
    }
    return undefined;
  }

  /** A limit that the job would exceed on these nodes; or, with none, on as many new nodes as it needs. */
  exceeded({ standing, request }: Bid, placement: Placement | undefined): Meter | undefined {
    const allMemory = allMemoryFor(request, this.machine);
    for (const meter of standing.binding) {
      // Slurm holds a job to the limit on a type of GPU only if it asks for that type.
      const isTyped = meter.resource.includes(':');
      const amount = placement && !isTyped ? this.adds(meter, placement) : this.asks(meter, request, allMemory);
      if (exceeds(meter, amount)) return meter;
    }
    return undefined;
  }

  /** Counts a job that starts, or with -1 one that stops. */
  count({ counted }: Standing, placement: Placement, sign: 1 | -1): void {
    for (const meter of counted) {
      const { jobsOn } = meter;
      if (jobsOn === undefined) {
        meter.used += sign * this.adds(meter, placement);
        continue;
      }
      for (const node of nodesOf(placement.parts)) {
        const jobs = (jobsOn.get(node) ?? 0) + sign;
        if (jobs === 0) jobsOn.delete(node);
        else jobsOn.set(node, jobs);
      }
      meter.used = jobsOn.size;
    }
  }

  /** What a running job is charged for each second. */
  billing(placement: Placement): number {
    const { nodes } = this.machine;
    const weights = this.weights[placement.request.partition + 1];
    if (weights === undefined) return placement.cpus;
    return billed(weights, this.flags, (resource) => held(resource, placement, nodes));
  }

  /** CPUs count as the job would hold them, in whole cores or whole nodes. */
  asks({ resource }: Pick<Meter, 'resource'>, request: Request, allMemory = 0): number {
    const amountOf = (name: string): number => (name === 'cpu' ? request.cpus : asked(name, request, allMemory));
    if (resource !== 'billing') return resource === 'jobs' ? 1 : amountOf(resource);
    return Math.floor(billed(this.weights[request.partition + 1], this.flags, amountOf));
  }

  private adds({ resource, jobsOn }: Meter, placement: Placement): number {
    if (jobsOn !== undefined) return nodesOf(placement.parts).filter((node) => !jobsOn.has(node)).length;
    if (resource === 'billing') return Math.floor(this.billing(placement));
    return resource === 'jobs' ? 1 : held(resource, placement, this.machine.nodes);
  }

  private metersFor(kind: Kind, owner: string, jobs: number | undefined, tres: Tres | undefined): Meter[] {
    const [ofJobs, ofTres, reasons] = KINDS[kind];
    const key = `${kind} ${owner}`;
    const meters =
      this.meters.get(key) ??
      Object.entries({ ...(jobs !== undefined && { jobs }), ...tres }).map(([resource, most]) => ({
        reason: reasons.split(' ').at(RESOURCES.indexOf(resource)) as string,
        label: `${resource === 'jobs' ? ofJobs : ofTres} of ${owner}`,
        resource,
        most,
        used: 0,
        jobsOn: resource === 'node' ? new Map<number, number>() : undefined,
      }));
    this.meters.set(key, meters);
    return meters;
  }
}

/** A job that is over a limit all by itself runs alone, rather than never: the log shows that it did run. */
function exceeds({ used, most }: Meter, amount: number): boolean {
  return used > 0 && amount > 0 && used + amount > most;
}

function nameOf({ account, user, partition }: Association): string {
  if (user === undefined) return `account ${account}`;
  return `user ${user} in account ${account}${partition === undefined ? '' : ` and partition ${partition}`}`;
}
