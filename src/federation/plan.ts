// A federation that is ready to run, as plain data for the threads.
import type { Request } from '../cluster/request.ts';
import type { PolicyRecord } from '../replay/policies.ts';
import type { ActionRecord } from '../replay/scenario.ts';
import type { Settings } from '../replay/settings.ts';
import type { Trace } from '../workload/trace.ts';
import type { Workload } from '../workload/workload.ts';
import type { PolicyReference, Sharing } from './definition.ts';

/** What each job of one site would be at another. */
export interface Visits {
  /** 0 for a job that cannot go. */
  readonly widths: Int32Array;
  /** Present at a machine of nodes. */
  readonly requests?: readonly (Request | undefined)[];
}

export interface SitePlan {
  readonly name: string;
  /** As it was given. The workload's may be a policy's own reading of it. */
  readonly trace: Trace;
  readonly workload: Workload;
  readonly settings: Settings;
  readonly policyReference: PolicyReference;
  readonly policy: PolicyRecord;
  readonly scenario?: { readonly path: string; readonly actions: readonly ActionRecord[] };
  /** The log's clock less the federation's. An engine stays on its log's, so that dates and hours keep their meaning. */
  readonly offset: number;
  /** By host. */
  readonly visits: readonly Visits[];
}

export interface Plan extends Sharing {
  readonly sites: readonly SitePlan[];
  /** Only one from a file has a path and a hash. */
  readonly routing: { readonly name: string; readonly path?: string; readonly sha256?: string };
  /** When each site reports its backlog. */
  readonly reportTimes: Float64Array;
}

export const FIRST_SUBMIT = 1;
export const REPORT_SECONDS = 3600;

/** Each report replaces the last, so one that no submit would read is left out, and a log with long gaps costs no more. */
export function reportTimesOf(sites: readonly SitePlan[], transfer: number): Float64Array {
  const times = new Set<number>();
  for (const { workload, offset } of sites) {
    for (const submit of workload.submit) {
      const now = submit - offset;
      // The last to have arrived, by the sum that the kernel will make. Rounding could make it the next.
      let time = (Math.floor((now - transfer) / REPORT_SECONDS) + 1) * REPORT_SECONDS;
      while (time + transfer > now) time -= REPORT_SECONDS;
      if (time > 0) times.add(time);
    }
  }
  return Float64Array.from(times).sort();
}
