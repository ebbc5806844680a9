// Fair Tree: each user association's rank, from its own usage and that of the accounts above it.
import type { Accounts } from '../../cluster/associations.ts';

/** One association's own decayed use. It changes only when a job of its own starts or stops. */
interface Use {
  /** As of `since`. */
  seconds: number;
  since: number;
  /** What its running jobs are charged for each second. */
  rate: number;
  /** What it was at the last recalculation before `since`, which ranks are still taken from. */
  atPeriod: number;
}

export class FairTree {
  private readonly accounts: Accounts;
  /** The share of usage that is lost in a second. */
  private readonly decay: number;
  private readonly uses: (Use | undefined)[] = [];
  private factors: number[] = [];
  private rankedFor = NaN;
  /** The state of one walk: each association's usage and standing, the ranks left to give, and the last one given. */
  private usage: number[] = [];
  private level: number[] = [];
  private ranksLeft = 0;
  private rank = 0;

  /** With a half-life of 0, usage is never forgotten. */
  constructor(accounts: Accounts, halfLife: number) {
    this.accounts = accounts;
    this.decay = halfLife > 0 ? Math.LN2 / halfLife : 0;
  }

  /** Changes the rate at which an association is charged. `period` is when the current period began. */
  charge(association: number, change: number, now: number, period: number): void {
    this.uses[association] ??= { seconds: 0, since: now, rate: 0, atPeriod: 0 };
    const use = this.uses[association];
    if (use.since <= period) use.atPeriod = this.usedBy(use, period);
    use.seconds = this.usedBy(use, now);
    use.since = now;
    // Weights need not be whole, and their sum may miss 0 by a rounding.
    use.rate = Math.abs(use.rate + change) < 1e-6 ? 0 : use.rate + change;
  }

  /** Goes on from another tree's usage, which has decayed at that tree's rate until now. */
  inherit(before: FairTree, now: number, period: number): void {
    for (const [association, use] of before.uses.entries()) {
      if (use !== undefined) before.charge(association, 0, now, period);
      this.uses[association] = use;
    }
  }

  /** From 1 for the first of N user associations down to 1/N, in the period that began at `period`. */
  factorOf(association: number, period: number): number {
    if (this.rankedFor !== period || association >= this.factors.length) this.rankAll(period);
    return this.factors[association];
  }

  private usedBy({ seconds, since, rate }: Use, time: number): number {
    const { decay } = this;
    if (decay === 0) return seconds + rate * (time - since);
    const kept = Math.exp(-decay * (time - since));
    return seconds * kept + (rate * (1 - kept)) / decay;
  }

  private rankAll(period: number): void {
    const { all, users } = this.accounts;
    this.usage = all.map((_, at) => {
      const use = this.uses[at];
      return use === undefined ? 0 : use.since > period ? use.atPeriod : this.usedBy(use, period);
    });
    for (let at = all.length - 1; at > 0; at--) if (all[at].parent >= 0) this.usage[all[at].parent] += this.usage[at];
    this.level = all.map(() => 0);
    this.factors = all.map(() => 0);
    this.ranksLeft = users;
    this.rank = users;
    this.walk([0], false);
    this.rankedFor = period;
  }

  /** Ranks all that lies below some accounts. With `tied`, the first user shares the rank that was given last. */
  private walk(accounts: readonly number[], tied: boolean): void {
    const { level } = this;
    const { all, users } = this.accounts;
    const isUser = (at: number): number => (all[at].user === undefined ? 0 : 1);
    const children = accounts.flatMap((account) => this.rate(account));
    children.sort((one, other) =>
      level[one] === level[other] ? isUser(other) - isUser(one) : level[other] - level[one],
    );
    for (let at = 0; at < children.length; ) {
      const child = children[at];
      const sharesRank = at === 0 ? tied : level[children[at - 1]] === level[child];
      let next = at + 1;
      if (isUser(child)) {
        if (!sharesRank) this.rank = this.ranksLeft;
        this.factors[child] = this.rank / users;
        this.ranksLeft--;
      } else {
        while (next < children.length && level[children[next]] === level[child]) next++;
        this.walk(children.slice(at, next), sharesRank);
      }
      at = next;
    }
  }

  /** Gives each of an account's children its fraction of the shares over its fraction of the usage, and returns them. */
  private rate(account: number): readonly number[] {
    const { all, children } = this.accounts;
    let total = 0;
    for (const child of children[account]) total += all[child].shares === 'parent' ? 0 : all[child].shares;
    for (const child of children[account]) {
      const { shares } = all[child];
      if (shares === 0) this.level[child] = 0;
      else if (shares === 'parent' || this.usage[child] === 0) this.level[child] = Infinity;
      else this.level[child] = shares / total / (this.usage[child] / this.usage[account]);
    }
    return children[account];
  }
}
