// Multifactor priority. It is worked out at a job's submit and at the start of each period, so it is a function of the
// time alone, and no period needs a timer of its own.

import type { Accounts } from '../../cluster/associations.ts';
import type { Machine, Tres } from '../../cluster/machine.ts';
import { amountsOf } from '../../cluster/placement.ts';
import type { Request } from '../../cluster/request.ts';
import { slurmList } from '../../cluster/values.ts';
import { FairTree } from './fair-tree.ts';
import type { SlurmParameters } from './parameters.ts';
import { Period } from './period.ts';
import type { Application, Bid, Standing } from './ticket.ts';
import { allMemoryFor, asked, inRow, weightsIn } from './tres.ts';

const HIGHEST = 2 ** 32 - 1;

export class Priorities {
  /** Whether priorities change while jobs wait. */
  readonly vary: boolean;
  readonly periods: Period;
  readonly flags: readonly string[];
  readonly isBasic: boolean;
  /** Present if fair share has any weight. */
  readonly fairTree: FairTree | undefined;
  private readonly machine: Machine;
  private readonly params: SlurmParameters;
  private readonly accounts: Accounts;
  private readonly cpus: number;
  private readonly largest: Readonly<Record<'PART' | 'QOS' | 'ASSOC', number>>;
  /** For each partition, or for a machine without any, the weight of one unit of each resource. */
  private readonly unitWeights: readonly Tres[];

  constructor(machine: Machine, params: SlurmParameters, accounts: Accounts, origin: number) {
    this.machine = machine;
    this.params = params;
    this.accounts = accounts;
    this.isBasic = params.PriorityType === 'priority/basic';
    const varying = params.PriorityWeightAge + params.PriorityWeightFairshare + params.PriorityWeightJobSize;
    this.vary = !this.isBasic && varying > 0;
    this.periods = new Period(origin, params.PriorityCalcPeriod * 60);
    this.flags = slurmList(params.PriorityFlags.toUpperCase());
    const sharesCount = !this.isBasic && params.PriorityWeightFairshare > 0;
    this.fairTree = sharesCount ? new FairTree(accounts, params.PriorityDecayHalfLife * 60) : undefined;
    this.cpus = machine.nodes.reduce((sum, { cpus }) => sum + cpus, 0);
    this.largest = {
      PART: machine.partitions.reduce((most, { priorityJobFactor }) => Math.max(most, priorityJobFactor), 0),
      QOS: machine.qos.reduce((most, { priority }) => Math.max(most, priority), 0),
      ASSOC: machine.associations.reduce((most, { priority = 0 }) => Math.max(most, priority), 0),
    };
    const groups = machine.partitions.length > 0 ? machine.partitions : [{ nodes: [...machine.nodes.keys()] }];
    this.unitWeights = groups.map(({ nodes }) => this.unitWeightsOn(nodes));
  }

  /** The sum of the terms that time does not change, for a job whose size is `cpus`. */
  fixedPart(job: Application, request: Request, { qos, association }: Standing, cpus = request.cpus): number {
    if (this.isBasic) return 0;
    const { params, accounts } = this;
    const partitionFactor = this.machine.partitions[request.partition]?.priorityJobFactor ?? 0;
    let sum =
      params.PriorityWeightJobSize * this.sizeFactor(request, cpus, job.limit) +
      params.PriorityWeightPartition * this.normal('PART', partitionFactor) +
      params.PriorityWeightQOS * this.normal('QOS', qos?.priority ?? 0);
    if (params.PriorityWeightAssoc > 0) {
      const inherited = accounts.lineOf(association).map((at) => accounts.all[at].priority);
      sum += params.PriorityWeightAssoc * this.normal('ASSOC', inherited.find((own) => own !== undefined) ?? 0);
    }
    const weights = this.unitWeights[Math.max(request.partition, 0)];
    const allMemory = allMemoryFor(request, this.machine);
    for (const resource in weights) sum += weights[resource] * asked(resource, request, allMemory);
    return sum - job.nice;
  }

  /** In the period that began at `period`. */
  of({ ticket, request, standing, fixedPriority }: Bid, period: number): number {
    if (this.isBasic) return 1;
    const { params, fairTree } = this;
    const waited = period - (this.flags.includes('ACCRUE_ALWAYS') ? ticket.submit : ticket.eligible);
    const age = waited > 0 ? Math.min(1, waited / (params.PriorityMaxAge * 60)) : 0;
    const share = fairTree === undefined ? 0 : fairTree.factorOf(standing.association, period);
    // Only once a pass has tried a job does Slurm know of the whole cores or nodes that it would hold.
    const cpus = period > ticket.eligible ? request.cpus : asked('cpu', request);
    const fixed = cpus === request.cpus ? fixedPriority : this.fixedPart(ticket.job, request, standing, cpus);
    const sum = params.PriorityWeightAge * age + params.PriorityWeightFairshare * share + fixed;
    return Math.min(Math.max(Math.floor(sum), 1), HIGHEST);
  }

  private sizeFactor(request: Request, cpuCount: number, limit: number): number {
    const nodes = request.minNodes / this.machine.nodes.length;
    const cpus = cpuCount / this.cpus;
    const size = this.flags.includes('SMALL_RELATIVE_TO_TIME')
      ? Math.max(nodes, cpus) / Math.ceil(limit / 60)
      : (nodes + cpus) / 2;
    return this.params.PriorityFavorSmall ? 1 - size : size;
  }

  private normal(factor: 'PART' | 'QOS' | 'ASSOC', value: number): number {
    return value === 0 || !this.isNormalised(factor) ? value : value / this.largest[factor];
  }

  private isNormalised(factor: string): boolean {
    return !this.flags.includes('NO_NORMAL_ALL') && !this.flags.includes(`NO_NORMAL_${factor}`);
  }

  private unitWeightsOn(nodes: readonly number[]): Tres {
    const weights = Object.entries(weightsIn(this.params.PriorityWeightTRES, 'PriorityWeightTRES'));
    const units = weights.map(([resource, weight]) => {
      const amounts = nodes.map((at) => inRow(resource, amountsOf(this.machine.nodes[at]), this.machine.nodes[at]));
      const total = amounts.reduce((sum, amount) => sum + amount, 0);
      return [resource, !this.isNormalised('TRES') ? weight : total > 0 ? weight / total : 0];
    });
    return Object.fromEntries(units);
  }
}
