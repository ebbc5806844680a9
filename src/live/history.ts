// What a branch has done so far, gathered by listening to its engine.
import { CPUS, gpusIn, MEMORY, type Placement } from '../cluster/placement.ts';
import { colouringsOf } from '../metrics/colourings.ts';
import { slowdownOf } from '../metrics/slowdown.ts';
import { FreeProcessors } from '../report/jobs/processor-ids.ts';
import type { Entry } from '../scheduler/entry.ts';
import type { Jobs } from '../scheduler/jobs/jobs.ts';
import type { Happening } from '../scheduler/observer.ts';
import { classOfEstimate } from '../workload/workload.ts';
import { type Laid, lay, movedBelow } from './layout.ts';

export interface Sample {
  readonly time: number;
  /** By class, the mean since the sample before. */
  readonly processors: readonly number[];
  readonly meanSlowdown: number | null;
  /** On a machine of nodes, the mean CPUs, MB and GPUs in use since the sample before. */
  readonly resources?: readonly number[];
}

/** Of some jobs: the processors in use, the processor-seconds since the last sample, and sums over the finished. */
type Totals = Record<'processors' | 'work' | 'finished' | 'wait' | 'slowdown' | 'drift', number>;

const ENDED_KEPT = 6000;

/** What is past is frozen, so that copies share it. */
export class History {
  running = new Map<number, Laid>();
  /** The latest to end, in that order. Those that ended before `keptSince` are gone. */
  ended: Laid[] = [];
  keptSince = -Infinity;
  /** `terms` is as `processors`, for each colouring. */
  samples: (Sample & { readonly terms: readonly (readonly number[])[] })[] = [];
  free = new FreeProcessors(Infinity);
  classes: Totals[];
  /** For each colouring, by colour. */
  terms: Totals[][];
  /** On a machine of nodes: the CPUs, MB and GPUs in use, and their seconds since the last sample. */
  resources: { used: number; work: number }[] | undefined;
  private workUntil: number;
  private sampledAt: number;
  private working: number;

  constructor({ settings, processors, roster }: Jobs, origin: number) {
    const none = (): Totals => ({ processors: 0, work: 0, finished: 0, wait: 0, slowdown: 0, drift: 0 });
    this.classes = Array.from({ length: settings.classes.length + 1 }, none);
    this.terms = colouringsOf(roster.workload).map(({ labels }) => labels.map(none));
    this.resources = roster.workload.trace.cluster && Array.from({ length: 3 }, () => ({ used: 0, work: 0 }));
    this.workUntil = origin;
    this.sampledAt = origin;
    this.working = processors;
  }

  /** Of the finished jobs past the warm-up; null until there is one. */
  mean(field: 'wait' | 'slowdown' | 'drift', classes = this.classes): number | null {
    const finished = classes.reduce((sum, totals) => sum + totals.finished, 0);
    return finished === 0 ? null : classes.reduce((sum, totals) => sum + totals[field], 0) / finished;
  }

  hear(happening: Happening, entry: Entry, { now, settings, ledger, roster }: Jobs): void {
    if (happening !== 'started' && happening !== 'ended' && happening !== 'killed') return;
    const jobClass = classOfEstimate(entry.estimate, settings.classes);
    const terms = colouringsOf(roster.workload).map(({ colourOf }, at) => this.terms[at][colourOf(entry.index)]);
    const own = [this.classes[jobClass], ...terms];
    this.accrue(now);
    const sign = happening === 'started' ? 1 : -1;
    for (const totals of own) totals.processors += sign * entry.holds;
    if (this.resources) {
      const [cpus, memory, gpus] = this.resources;
      for (const { count, held } of (entry.placement as Placement).parts) {
        cpus.used += sign * count * held[CPUS];
        memory.used += sign * count * held[MEMORY];
        gpus.used += sign * count * gpusIn(held);
      }
    }
    if (happening === 'started') {
      const kind = ledger.fateOf(entry.index) === 'backfill' ? 'backfill' : 'run';
      this.running.set(entry.index, {
        job: entry.index,
        class: jobClass,
        start: now,
        end: Infinity,
        ...lay(entry, this.free, roster.workload.trace.cluster?.machine),
        kind,
      });
      return;
    }
    this.close(entry.index, now, happening !== 'ended' || entry.run > entry.hardLimit);
    if (happening !== 'ended' || !entry.finishes || entry.index < roster.workload.warmUp) return;
    const [{ submit, requestedStart }, done] = [entry.piece?.first ?? entry, entry.piece?.done ?? 0];
    const wait = entry.start - done - (Number.isNaN(requestedStart) ? submit : requestedStart);
    for (const totals of own) {
      totals.finished++;
      totals.wait += wait;
      totals.drift += submit - (roster.workload.submit[entry.index] ?? submit);
      totals.slowdown += slowdownOf(wait, done + entry.run);
    }
  }

  endInstant({ now, processors, roster }: Jobs): void {
    if (processors < this.working && !roster.workload.trace.cluster) {
      const { ended, going } = movedBelow(processors, now, [...this.running.values()], this.free);
      for (const box of ended) this.keep(box);
      for (const box of going) this.running.set(box.job, box);
    }
    this.working = processors;
  }

  sample(time: number): void {
    this.accrue(time);
    const mean = ({ work }: { work: number }): number => Math.round((10 * work) / (time - this.sampledAt)) / 10;
    const sample = {
      time,
      processors: this.classes.map(mean),
      terms: this.terms.map((colours) => colours.map(mean)),
      meanSlowdown: this.mean('slowdown'),
      ...(this.resources && { resources: this.resources.map(mean) }),
    };
    this.samples.push(Object.freeze(sample));
    for (const totals of [...this.classes, ...this.terms.flat(), ...(this.resources ?? [])]) totals.work = 0;
    this.sampledAt = time;
  }

  private accrue(time: number): void {
    const seconds = Math.max(0, time - this.workUntil);
    for (const colours of [this.classes, ...this.terms])
      for (const totals of colours) totals.work += totals.processors * seconds;
    for (const totals of this.resources ?? []) totals.work += totals.used * seconds;
    this.workUntil = Math.max(this.workUntil, time);
  }

  private close(job: number, end: number, lost: boolean): void {
    const box = this.running.get(job) as Laid;
    this.running.delete(job);
    this.free.release(box.ranges);
    this.keep({ ...box, end, kind: lost ? 'lost' : box.kind });
  }

  private keep(box: Laid): void {
    this.ended.push(Object.freeze(box));
    if (this.ended.length < 2 * ENDED_KEPT) return;
    this.keptSince = this.ended[ENDED_KEPT - 1].end;
    this.ended = this.ended.slice(ENDED_KEPT);
  }
}
