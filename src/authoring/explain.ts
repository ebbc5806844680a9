// Tells one job's story by watching the engine. A replay that is not being explained has no observer.

import { counted, duration, grouped, listed } from '../base/text.ts';
import type { Run } from '../replay/simulation.ts';
import { type Entry, inArrivalOrder, precedes } from '../scheduler/entry.ts';
import type { Jobs } from '../scheduler/jobs/jobs.ts';
import type { Happening, Observer, Reason, SlotLoss } from '../scheduler/observer.ts';
import type { Fate } from '../scheduler/schedule.ts';
import { requestOf } from '../workload/workload.ts';
import { clauseFor, LOSSES } from './clauses.ts';
import { needsOf, onWhichNodes } from './on-nodes.ts';

export interface Sentence {
  readonly time: number;
  readonly text: string;
}

/** How a sentence names one of the log's seconds. */
type TimeText = (time: number) => string;

/** Longer lists of jobs, and longer runs of changes to a slot, are cut short. */
const MOST_NAMED = 4;
const MOST_MOVES = 8;

/** Advances a run, which must be paused no later than the job's arrival, and tells what happened to it before `before`. */
export function explain(
  run: Run,
  job: number,
  before = Infinity,
  timeText: TimeText = String,
): { job: string; sentences: Sentence[] } {
  const { engine } = run;
  const story = new Story(engine.jobs, job, timeText);
  engine.observe(story);
  try {
    while (!story.over && run.advance(before, 1)) story.endInstant();
  } finally {
    engine.observe(undefined);
  }
  story.sumUpWait(before < Infinity ? before : engine.jobs.now);
  return { job: engine.jobs.roster.idOf(job), sentences: story.sentences };
}

class Story implements Observer {
  readonly sentences: Sentence[] = [];
  over = false;
  private readonly jobs: Jobs;
  private readonly index: number;
  private readonly timeText: TimeText;
  subject: Entry | undefined;
  /** The slot last told of. */
  private slot = Infinity;
  /** Why it gave up its slot in this instant. That is no news if it takes the same one again. */
  private loss: SlotLoss | undefined;
  private moves: Sentence[] = [];
  /** The jobs that ended before their limits in this instant. */
  private endedEarly: { index: number; by: number }[] = [];
  private readonly overtakers = new Set<number>();
  /** What has held it back since `reasonSince`, and the seconds that each clause has cost before. */
  private reason: Reason | undefined;
  private reasonSince = 0;
  private readonly delays = new Map<string, { seconds: number; holders: Set<number> }>();

  constructor(jobs: Jobs, index: number, timeText: TimeText) {
    this.jobs = jobs;
    this.timeText = timeText;
    this.index = index;
  }

  hear(happening: Happening, entry: Entry): void {
    const { now } = this.jobs;
    if (entry.index === this.index) {
      this.subject = entry;
      this.follow(happening, entry);
    } else if (happening === 'ended' && entry.start + entry.limit > now) {
      this.endedEarly.push({ index: entry.index, by: entry.start + entry.limit - now });
    } else if (happening === 'started' && this.isWaiting() && entry.arrival > (this.subject as Entry).arrival) {
      // A trial that runs out has got its job nowhere.
      if (entry.run <= entry.hardLimit) this.overtakers.add(entry.index);
    }
  }

  endInstant(): void {
    this.endedEarly = [];
    if (this.loss !== undefined) {
      this.moves.push(this.sentence(`It lost its slot, because ${LOSSES[this.loss]}.`));
      [this.loss, this.slot] = [undefined, Infinity];
    }
  }

  heldBack(reason: Reason | undefined): void {
    this.charge(this.jobs.now);
    this.reason = reason;
  }

  /** Tells what has been gathered since the last turn in the story. */
  sumUpWait(time: number): void {
    const { moves } = this;
    const left = moves.length - MOST_MOVES;
    if (left > 1) {
      const { time: from } = moves[MOST_MOVES / 2];
      moves.splice(MOST_MOVES / 2, left, { time: from, text: `Its slot changed ${grouped(left)} more times.` });
    }
    this.sentences.push(...moves.splice(0));
    this.charge(time);
    for (const [clause, { seconds, holders }] of [...this.delays].sort(
      ([, one], [, other]) => other.seconds - one.seconds,
    )) {
      const whose = holders.size > 0 ? ` ${this.named([...holders], 'or')}` : '';
      this.sentences.push({
        time,
        text: `For ${duration(seconds)} of ${this.jobs.rule.parts.starts ? 'its wait' : 'the time without a slot'}, ${clause}${whose}.`,
      });
    }
    this.delays.clear();
  }

  private follow(happening: Happening, entry: Entry): void {
    if (entry.state !== 'waiting') this.heldBack(undefined);
    if (happening === 'arrived') this.arrived(entry);
    else if (happening === 'joined') this.joined(entry);
    else if (happening === 'held') this.held(entry);
    else if (happening === 'movedUp') this.movedUp(entry.slot);
    else if (happening === 'started') this.started(entry);
    else if (happening === 'extended') this.tell(`It outlived its prediction, which became ${duration(entry.limit)}.`);
    else if (happening === 'ended') this.ended(entry);
    else if (happening === 'killed') this.killed();
    else if (happening === 'stranded') this.tell('It was set aside, being wider than the machine had become.');
    else if (happening === 'cancelled') this.tell('It was cancelled.');
    else if (happening === 'moved') this.tell('It was given up to another site.');
    else if (happening !== 'withdrawn') this.loss ??= happening.slice('lostSlot:'.length) as SlotLoss;
    this.over ||= entry.state === 'gone';
  }

  private arrived(entry: Entry): void {
    if (entry.piece?.done) {
      this.tell(`Its next piece was submitted, asking for up to ${duration(entry.estimate)}.`);
      return;
    }
    const { processors, running, roster, settings } = this.jobs;
    const { trace, record } = roster.workload;
    const user = roster.userOf(entry.index);
    const free = `${grouped(Math.max(0, processors - running.busy))} of ${grouped(processors)} were free`;
    this.tell(
      `Job ${roster.idOf(entry.index)} arrived${user === undefined ? '' : ` from user ${user}`}${entry.low ? ' at low priority' : ''}, ` +
        `asking for ${counted(entry.procs, 'processor')} for up to ${duration(entry.estimate)}; ${free}.`,
    );
    const request = requestOf(roster.workload, entry.index) ?? roster.addedAt(entry.index)?.request;
    const needs = request && needsOf(request);
    if (needs) this.tell(`It needed ${needs}.`);
    if ((trace.cluster?.cutTo?.[record[entry.index]] ?? Infinity) < Infinity)
      this.tell("Its own limit was longer, and had been cut to the site's.");
    if (entry.route === 'reservation') this.tell(`It asked for a reservation at ${this.when(entry.requestedStart)}.`);
    if (entry.route === 'trial') {
      this.tell(
        `With an estimate over ${duration(settings.trialAbove)}, it first had a trial of ${duration(settings.trialLength)} to run.`,
      );
    }
  }

  private joined(entry: Entry): void {
    const { queue, rule } = this.jobs;
    // Such a pass keeps the queue in an order of its own.
    if (rule.parts.starts) return;
    const jobClass = queue.classOf(entry);
    const ahead = queue.entries().filter((other) => queue.classOf(other) === jobClass && precedes(other, entry));
    const which = rule.hooks.classOf ? `the queue of class ${jobClass.key}` : 'the queue';
    const predicted = entry.prediction < entry.estimate ? `, predicted to run for ${duration(entry.prediction)}` : '';
    const place = ahead.length === 0 ? 'at its head' : `behind ${this.named(ahead.map(({ index }) => index))}`;
    this.tell(`It joined ${which} ${place}${predicted}.`);
  }

  private held(entry: Entry): void {
    const { loss, jobs } = this;
    this.loss = undefined;
    if (loss !== undefined && entry.slot < this.slot && (loss === 'rule' || this.endedEarly.length > 0)) {
      this.movedUp(entry.slot);
    } else if (loss !== undefined) {
      const moved = `Its slot moved ${entry.slot < this.slot ? 'up' : 'back'} to ${this.when(entry.slot)}`;
      if (entry.slot !== this.slot) this.moves.push(this.sentence(`${moved}, because ${LOSSES[loss]}.`));
    } else if (entry.route === 'reservation' && entry.slot === entry.requestedStart) {
      this.tell('The reservation was granted as requested.');
    } else if (entry.route !== 'trial' || entry.slot > jobs.now) {
      const ending = this.dueToEndAt(entry.slot).map(({ index }) => index);
      const reason =
        ending.length === 0 ? '' : `, when ${this.named(ending)} ${ending.length > 1 ? 'were' : 'was'} due to end`;
      const lead = {
        queue: jobs.rule.hooks.schedule ? 'The policy gave it a slot' : 'It became a pivot, with a slot',
        trial: 'Its trial was given a slot',
        reservation: 'The reservation was missed: its earliest fit was',
      };
      this.tell(`${lead[entry.route]} at ${this.when(entry.slot)}${reason}.`);
      const onNodes = jobs.roster.workload.trace.cluster !== undefined;
      const shortage = onNodes && entry.slot > jobs.now && entry.route === 'queue' && jobs.resources.shortage(entry);
      if (shortage && shortage.kind === 'full') this.tell(`It could not start at once, because ${shortage.what}.`);
    }
    this.slot = entry.slot;
  }

  private movedUp(slot: number): void {
    const { endedEarly } = this;
    const how = endedEarly.length === 1 ? `${duration(endedEarly[0].by)} early` : 'early';
    const cause =
      endedEarly.length === 0
        ? 'room opened in the plan'
        : `${this.named(endedEarly.map(({ index }) => index))} ended ${how}`;
    this.moves.push(
      this.sentence(`Its slot moved up by ${duration(this.slot - slot)} to ${this.when(slot)}, after ${cause}.`),
    );
    this.slot = slot;
  }

  private started(entry: Entry): void {
    const { ledger, now } = this.jobs;
    const early = this.slot > now && this.slot < Infinity;
    if (early && ledger.fateOf(entry.index) !== 'backfill') this.movedUp(now);
    const hadSlot = this.slot === now;
    const reasons: Partial<Record<Fate, string>> = {
      pivot: hadSlot || entry.route !== 'queue' ? 'its slot had come' : this.whyAtOnce(entry),
      backfill: 'it was backfilled, since it fitted without delaying any slot',
      trial: hadSlot && entry.submit < now ? 'the slot of its trial had come' : 'its trial fitted at once',
      reservation: 'its reservation had come',
      rule: hadSlot ? 'its slot had come' : 'the policy started it',
      ...this.jobs.rule.parts.starts,
    };
    const overtakers = [...this.overtakers];
    this.overtakers.clear();
    [this.loss, this.slot] = [undefined, Infinity];
    if (overtakers.length > 0 && entry.route !== 'reservation') {
      const backfilled = overtakers.filter((job) => ledger.fateOf(job) === 'backfill').length;
      const how =
        backfilled === 0
          ? ''
          : `, ${backfilled < overtakers.length ? `${grouped(backfilled)} of them ` : ''}by backfilling`;
      this.tell(
        `While it waited, ${counted(overtakers.length, 'later job')} overtook it (${this.named(overtakers)})${how}.`,
      );
    }
    const waited = now > entry.submit ? `${duration(now - entry.submit)} after it arrived` : 'on arrival';
    this.tell(
      `It started ${waited}${onWhichNodes(this.jobs.roster.workload, entry)}: ${reasons[ledger.fateOf(entry.index)]}.`,
    );
  }

  private killed(): void {
    const wasEvicted = this.jobs.ledger.interruptions.at(-1)?.cause === 'preemption';
    const how = wasEvicted ? 'It was preempted and requeued' : 'Its run was cut short by the scenario';
    this.tell(`${how}, and its work was lost.`);
  }

  private ended(entry: Entry): void {
    if (entry.run > entry.hardLimit) {
      this.tell('Its trial ran out, and that work was lost.');
      return;
    }
    if (!entry.finishes) {
      this.tell(`It reached the site's limit after ${duration(entry.run)}, and its work was kept.`);
      return;
    }
    const { trace, record, run } = this.jobs.roster.workload;
    const ran = run[entry.index] ?? entry.run;
    const killed = trace.records.run[record[entry.index]] > ran;
    this.tell(
      `It ${killed ? 'was killed at its estimate' : 'ended'}, having run for ${duration(ran)}${entry.piece ? ' in all' : ''}.`,
    );
    this.over = true;
  }

  private whyAtOnce(entry: Entry): string {
    const { pivots, queue } = this.jobs;
    if (pivots.entries.some((pivot) => precedes(pivot, entry))) {
      return 'it fitted at once, without delaying the slot of any job ahead of it';
    }
    const head = queue.classOf(entry).waiting.firstBehind(undefined);
    return head !== undefined && precedes(head, entry)
      ? 'it fitted at once, and the jobs ahead of it were not allowed to start'
      : 'it was at the head of its queue, and fitted at once';
  }

  /** The jobs, running or holding slots, that the plan has ending just at a time. */
  private dueToEndAt(time: number): Entry[] {
    const running = this.jobs.running.entries.filter(({ start, limit }) => start + limit === time);
    return running.concat(this.jobs.holders().filter(({ slot, limit }) => slot + limit === time)).sort(inArrivalOrder);
  }

  private isWaiting(): boolean {
    return this.subject !== undefined && !this.over && this.subject.state !== 'running';
  }

  private charge(time: number): void {
    const { reason } = this;
    if (reason !== undefined && time > this.reasonSince) {
      const delay = this.delays.get(clauseFor(reason)) ?? { seconds: 0, holders: new Set() };
      delay.seconds += time - this.reasonSince;
      if (reason.kind === 'slot') delay.holders.add(reason.holder.index);
      if (reason.kind === 'stated' && reason.job !== undefined) delay.holders.add(reason.job);
      this.delays.set(clauseFor(reason), delay);
    }
    this.reasonSince = time;
  }

  private named(jobs: readonly number[], conjunction: 'and' | 'or' = 'and'): string {
    const shown = jobs.length > MOST_NAMED + 1 ? jobs.slice(0, MOST_NAMED) : jobs;
    const ids = shown.map((job) => this.jobs.roster.idOf(job));
    const rest = shown.length < jobs.length ? [`${grouped(jobs.length - shown.length)} more`] : [];
    return `${jobs.length > 1 ? 'jobs' : 'job'} ${listed(ids.concat(rest), conjunction)}`;
  }

  private when(time: number): string {
    const { now } = this.jobs;
    return time === now ? 'that moment' : `${this.timeText(time)} (in ${duration(time - now)})`;
  }

  private sentence(text: string): Sentence {
    return { time: this.jobs.now, text };
  }

  private tell(text: string): void {
    this.sumUpWait(this.jobs.now);
    this.sentences.push(this.sentence(text));
  }
}
