// How long a site lets each of a log's jobs run: its partition's MaxTime, and the MaxWall of its QOS or association.
import { Accounts, enforcesLimits, qosFor } from '../../cluster/associations.ts';
import type { Rules } from '../../cluster/machine.ts';
import { type Labels, labelAt, type Records } from '../trace.ts';

export interface TimeLimit {
  readonly seconds: number;
  readonly reason: 'overPartitionTime' | 'overMaxWall';
}

export class TimeLimits {
  /** Every limit that any job could have. */
  readonly values: readonly number[];
  /** Beside a record's partition and QOS, these decide its limit. */
  readonly columns: readonly Labels[];
  private readonly rules: Rules;
  private readonly records: Records;
  private readonly accounts: Accounts;
  private readonly hasWalls: boolean;

  constructor(rules: Rules, records: Records) {
    const { partitions, qos, associations, settings } = rules;
    const isEnforced = enforcesLimits(settings.accountingstorageenforce?.value ?? '');
    const walls = isEnforced ? [...qos, ...associations].flatMap(({ maxWall }) => maxWall ?? []) : [];
    this.rules = rules;
    this.records = records;
    this.accounts = new Accounts(associations);
    this.hasWalls = walls.length > 0;
    this.values = [...partitions.flatMap(({ maxTime }) => maxTime ?? []), ...walls];
    const isPersonal = associations.some(({ maxWall, defaultQos }) => (maxWall ?? defaultQos) !== undefined);
    this.columns = isPersonal ? [records.user, records.account ?? records.group] : [];
  }

  /** As in Slurm, the first QOS that has a MaxWall decides it, and an association's holds only if none has. */
  of(at: number, partitionName: string | undefined): TimeLimit {
    const { rules, records, accounts } = this;
    const partition = rules.partitions.find(({ name }) => name === partitionName);
    const [user, account] = this.columns.map((labels) => labelAt(labels, at));
    const line = accounts.lineOf(accounts.find(user, account, partitionName)).map((one) => accounts.all[one]);
    const { qos, limiting } = qosFor(rules.qos, records.qos && labelAt(records.qos, at), line, partition);
    const maxTime = (qos?.flags.includes('partitiontimelimit') ? undefined : partition?.maxTime) ?? Infinity;
    const wall = this.hasWalls
      ? [...limiting, ...line].find(({ maxWall }) => maxWall !== undefined)?.maxWall
      : undefined;
    return wall !== undefined && wall < maxTime
      ? { seconds: wall, reason: 'overMaxWall' }
      : { seconds: maxTime, reason: 'overPartitionTime' };
  }
}
