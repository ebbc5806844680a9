// Which association and which QOS a job runs under.
import type { Association, Partition, Qos } from './machine.ts';
import { slurmList } from './values.ts';

const ROOT = 'root';

/** The site's associations, with one of a single share added for each account and user that only the log names. */
export class Accounts {
  /** Root is first, and parents come before their children. */
  readonly all: Association[] = [];
  /** Who shares with whom. An account whose share is "parent" hands its children to the account above it. */
  readonly children: number[][] = [];
  /** How many of them are users'. */
  users = 0;
  private readonly byName = new Map<string, number>();
  /** The first association of each user, for jobs that name no account. */
  private readonly byUser = new Map<string, number>();

  constructor(stated: readonly Association[]) {
    const places: number[] = [];
    if (stated[0]?.account !== ROOT) this.add({ account: ROOT, parent: -1, shares: 1, qos: [] });
    for (const association of stated) {
      const above = this.all.length === 0 ? -1 : (places[association.parent] ?? 0);
      places.push(this.add({ ...association, parent: above }));
    }
  }

  /** The association that a job runs under. */
  find(user = '', account: string | undefined, partition: string | undefined): number {
    const { byName } = this;
    const name = account?.toLowerCase() ?? this.all[this.byUser.get(user.toLowerCase()) ?? 0].account;
    const known = byName.get(keyOf(name, user, partition)) ?? byName.get(keyOf(name, user));
    if (known !== undefined) return known;
    const parent = byName.get(keyOf(name)) ?? this.add({ account: name, parent: 0, shares: 1, qos: [] });
    return this.add({ account: name, user, parent, shares: 1, qos: [] });
  }

  /** The association, and the accounts above it up to root. */
  lineOf(association: number): number[] {
    const line = [];
    for (let at = association; at >= 0; at = this.all[at].parent) line.push(at);
    return line;
  }

  private add(association: Association): number {
    const { all } = this;
    const { account, user, partition, shares } = association;
    const index = all.push(Object.freeze(association)) - 1;
    this.children.push([]);
    this.byName.set(keyOf(account.toLowerCase(), user, partition), index);
    if (user !== undefined) this.users++;
    if (user !== undefined && !this.byUser.has(user.toLowerCase())) this.byUser.set(user.toLowerCase(), index);
    let above = association.parent;
    while (above > 0 && all[above].shares === 'parent') above = all[above].parent;
    if (above >= 0 && (user !== undefined || shares !== 'parent')) this.children[above].push(index);
    return index;
  }
}

/** Slurm's database keeps users in lower case, while sacct prints them as the system spells them. */
function keyOf(account: string, user?: string, partition?: string): string {
  return user === undefined ? account : `${account}\n${user.toLowerCase()}\n${partition ?? ''}`;
}

/** Whether a value of AccountingStorageEnforce makes the limits of QOS and associations hold. */
export function enforcesLimits(enforce: string): boolean {
  return slurmList(enforce).some((word) => /^(limits|safe|all|2)$/i.test(word));
}

/** A job's own QOS, and those whose limits it has, the overriding one first. `line` is its association and those above. */
export function qosFor(
  all: readonly Qos[],
  logged: string | undefined,
  line: readonly Association[],
  partition: Partition | undefined,
): { qos: Qos | undefined; limiting: Qos[] } {
  const own = logged ?? line.find(({ defaultQos }) => defaultQos !== undefined)?.defaultQos ?? 'normal';
  const [ofPartition, qos] = [partition?.qos, own].map((wanted) =>
    all.find(({ name }) => name === wanted?.toLowerCase()),
  );
  const both = [...new Set([ofPartition, qos])].filter((known) => known !== undefined);
  return { qos, limiting: qos?.flags.includes('overpartqos') ? both.reverse() : both };
}
