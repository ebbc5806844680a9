// Which policies may be asked less often, or in another order, than the rules say.
import { quoted } from '../../base/text.ts';
import type { PolicyDefinition } from './contract.ts';

/** The hooks that are called as a run goes on, but for the two that the contract forbids to change anything. */
const WRITERS = [
  'classOf',
  'priority',
  'mayStart',
  'nodePriority',
  'predict',
  'extend',
  'onEnd',
  'onInterrupt',
  'schedule',
] as const;

/** Any of those may write a variable of its file, and nothing shows from outside whether it does. */
export function isSteady(policy: PolicyDefinition): boolean {
  return policy.steady ?? WRITERS.every((hook) => policy[hook] === undefined);
}

/** Whether it has a hook that a steady run asks in another way. */
export function mayGainFromSteady({ priority, backfillOrder, mayBackfill }: PolicyDefinition): boolean {
  return [priority, backfillOrder, mayBackfill].some((hook) => typeof hook === 'function');
}

const NOT_COUNTING = -1;

/** What one run knows of whether its policy is steady, and what its author should be told. */
export class Steadiness {
  /** Whether answers of the backfill hooks may be kept, and `priority` may be asked in any order. */
  readonly holds: boolean;
  /** Whether the policy says so itself. */
  readonly isPromised: boolean;
  /** Where the run has shown that `steady` should be declared, as true or as false. */
  readonly advice: string[] = [];
  private readonly name: string;
  /** After how many calls of the hooks that `steady` spares a run counts as slow. */
  private readonly slowAfter: number;
  private untilSlow: number;

  constructor(policy: PolicyDefinition, jobs: number) {
    this.name = policy.name;
    this.holds = isSteady(policy);
    this.isPromised = policy.steady === true;
    this.slowAfter = Math.max(1_000_000, 100 * jobs);
    this.untilSlow = policy.steady === undefined && !this.holds ? this.slowAfter : NOT_COUNTING;
  }

  /** Told that pauses keep answers from being kept, which a promise would mend. */
  pausesOften(): void {
    if (this.untilSlow === NOT_COUNTING) this.untilSlow = this.slowAfter;
  }

  /** Counts calls that a promise might spare. It is true only once. */
  becomesSlow(calls: number): boolean {
    if (this.untilSlow <= 0) return false;
    this.untilSlow = Math.max(0, this.untilSlow - calls);
    return this.untilSlow === 0;
  }

  suggest(hook: 'priority' | 'backfillOrder' | 'mayBackfill'): void {
    const cause =
      hook === 'priority'
        ? 'its long queue is sorted at every pass, so that priority is asked in order'
        : `${hook} is asked again at every pass of its long queue`;
    this.advice.push(
      `The policy ${quoted(this.name)} is slow, because ${cause}. If no variable outside state.memory changes during a run, add "steady: true" to the policy.`,
    );
  }

  /** Told that an answer which was kept has changed. A policy that promised nothing goes on, with a warning. */
  disprove(fault: (what: string) => Error): void {
    const what = 'changed an answer that had been kept, so some starts may be wrong';
    if (this.isPromised) throw fault(`${what}. Remove "steady: true", or keep what changes in state.memory`);
    this.advice.push(`${fault(what).message}. Add "steady: false" to the policy, and run it again.`);
  }
}
