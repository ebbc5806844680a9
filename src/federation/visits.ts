// Which jobs can go to which sites.
import type { Machine } from '../cluster/machine.ts';
import { allows, type Request, shapeOf } from '../cluster/request.ts';
import { Entry } from '../scheduler/entry.ts';
import { Roster } from '../scheduler/roster.ts';
import { Applications } from '../scheduler/slurm/applications.ts';
import { Requests } from '../workload/requests/requests.ts';
import { TimeLimits } from '../workload/requests/time-limits.ts';
import { requestOf, type Workload } from '../workload/workload.ts';
import type { Visits } from './plan.ts';

/**
 * By site. `underSlurm` is whether the home's policy follows what its jobs were submitted with. The jobs that its
 * scenario cancels stay, since the action reaches no other site.
 */
export function visitsOf(
  home: Workload,
  sites: readonly Workload[],
  underSlurm: boolean,
  cancelled: readonly number[],
): Visits[] {
  const bound = homebound(home);
  for (const job of [...cancelled, ...(underSlurm ? heldBySlurm(home) : [])]) bound[job] = 1;
  return sites.map((host) => {
    if (host === home) return { widths: home.procs };
    const machine = host.trace.cluster?.machine;
    const requests = machine && requestsOn(machine, host, home);
    const widthOf = (job: number): number => (requests ? (requests[job]?.cpus ?? 0) : widthIn(host, home, job));
    return { widths: home.procs.map((_, job) => (bound[job] ? 0 : widthOf(job))), requests };
  });
}

/** 1 for each job that is tied to its own machine: by a reservation, by running in pieces, or by asking for features or hosts. */
function homebound(home: Workload): Uint8Array {
  const { cluster } = home.trace;
  const choosy = new Set(cluster?.requests.filter((request) => isChoosy(request, cluster.machine)));
  return new Uint8Array(home.count).map((_, job) => {
    const request = requestOf(home, job);
    if ((home.piece?.[job] ?? Infinity) < Infinity) return 1;
    return !Number.isNaN(home.requestedStart?.[job] ?? NaN) || (request && choosy.has(request)) ? 1 : 0;
  });
}

/** The jobs that wait for other jobs, a time or a reservation, and those waited for. Only their home knows when. */
function* heldBySlurm(home: Workload): Generator<number> {
  const [applications, roster] = [new Applications(home), new Roster(home)];
  yield* applications.awaited;
  for (let job = 0; job < home.count; job++) {
    const entry = new Entry(roster.submission(job), home.submit[job], job);
    const request = requestOf(home, job) as Request;
    const { begin, dependency, array, reservation } = applications.of(entry, request, undefined, entry.estimate);
    if (begin > entry.submit || dependency || reservation || (array?.throttle ?? Infinity) < Infinity) yield job;
  }
}

function isChoosy(request: Request, { nodes, partitions }: Machine): boolean {
  const members = partitions[request.partition]?.nodes ?? [...nodes.keys()];
  return members.some((node) => nodes[node].state === 'up' && !allows(request, node));
}

function widthIn(pool: Workload, home: Workload, job: number): number {
  const request = requestOf(home, job);
  const needsGpus = request !== undefined && request.gpusPerNode + request.gpusPerTask > 0;
  return needsGpus || home.procs[job] > pool.processors ? 0 : home.procs[job];
}

/** A partition's name means nothing at another site, so a guest asks for the default. */
function requestsOn(machine: Machine, host: Workload, home: Workload): (Request | undefined)[] {
  const maker = new Requests(machine);
  const defaults = maker.venuesFor(undefined);
  // No record of the host's is the guest's, so it has the limit of a job with no account or QOS.
  const limits = new TimeLimits(machine, host.trace.records);
  const longest = defaults.map(({ partition }) => limits.of(-1, machine.partitions[partition]?.name).seconds);
  const known = new Map<string, Request | undefined>();
  return Array.from(home.procs, (width, job) => {
    const own = requestOf(home, job);
    const venues = defaults.filter((_, at) => home.estimate[job] <= longest[at]);
    // The venues that a limit leaves are always the same few with the longest limits, so their number names them.
    const key = `${own?.id ?? width} ${venues.length}`;
    if (!known.has(key) && venues.length > 0) {
      const made = maker.make(own ? shapeOf(own) : { tasks: width }, venues);
      known.set(key, typeof made === 'string' ? undefined : made.request);
    }
    return known.get(key);
  });
}
