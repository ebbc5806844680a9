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

/** After how many calls of the hooks that `steady` spares a run counts as slow. */
export function callsUntilSlow(jobs: number): number {
  return Math.max(1_000_000, 100 * jobs);
}

export function steadyAdvice(name: string, hook: 'priority' | 'backfillOrder' | 'mayBackfill'): string {
  const cause =
    hook === 'priority'
      ? 'its long queue is sorted at every pass, so that priority is asked in order'
      : `${hook} is asked again at every pass of its long queue`;
  return `The policy ${quoted(name)} is slow, because ${cause}. If no variable outside state.memory changes during a run, add "steady: true" to the policy.`;
}
