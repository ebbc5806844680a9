import type { SlurmParameters } from './parameters.ts';
import type { Bid } from './ticket.ts';

const QUOTAS = ['bf_max_job_user_part', 'bf_max_job_part', 'bf_max_job_assoc', 'bf_max_job_user'] as const;
type Quota = (typeof QUOTAS)[number];

/** How many jobs of each user, partition, association and array one backfill pass has tried or planned. */
export class Quotas {
  private readonly params: SlurmParameters;
  private readonly inForce: readonly Quota[];
  private readonly counts = new Map<string, number>();

  constructor(params: SlurmParameters) {
    this.params = params;
    const isOutranked = (quota: Quota): boolean => quota === 'bf_max_job_user' && params.bf_max_job_assoc > 0;
    this.inForce = QUOTAS.filter((quota) => params[quota] > 0 && !isOutranked(quota));
  }

  clear(): void {
    if (this.counts.size > 0) this.counts.clear();
  }

  /** Counts a job as tried, unless a quota of its is used up; then it returns that parameter's name. */
  take(bid: Bid): string | undefined {
    const { params, inForce } = this;
    const { array } = bid.ticket.job;
    if (array !== undefined && this.used(arrayKey(bid)) >= Math.max(params.bf_max_job_array_resv, 1)) {
      return 'bf_max_job_array_resv';
    }
    if (inForce.length === 0) return undefined;
    const keys = inForce.map((quota) => keyOf(quota, bid));
    const spent = inForce.find((quota, at) => this.used(keys[at]) >= params[quota]);
    if (spent === undefined) for (const key of keys) this.add(key, 1);
    return spent;
  }

  mayPlan({ request }: Bid): boolean {
    const most = this.params.bf_job_part_count_reserve;
    return most === 0 || this.used(`plans ${request.partition}`) < most;
  }

  /** Told of a job that was tried and did not start. After a task that gets no plan, the rest of its array is skipped. */
  settle(bid: Bid, planned: boolean): void {
    if (planned && this.params.bf_job_part_count_reserve > 0) this.add(`plans ${bid.request.partition}`, 1);
    if (bid.ticket.job.array !== undefined) this.add(arrayKey(bid), planned ? 1 : Infinity);
  }

  private used(key: string): number {
    return this.counts.get(key) ?? 0;
  }

  private add(key: string, count: number): void {
    this.counts.set(key, this.used(key) + count);
  }
}

function arrayKey({ ticket, request }: Bid): string {
  return `array ${request.id} ${ticket.job.array?.id}`;
}

function keyOf(quota: Quota, { ticket, request, standing }: Bid): string {
  if (quota === 'bf_max_job_assoc') return `association ${standing.association}`;
  if (quota === 'bf_max_job_part') return `partition ${request.partition}`;
  return `user ${quota === 'bf_max_job_user' ? '' : request.partition} ${ticket.job.user}`;
}
