// Which policies may be asked less often, or in another order, than the rules say.
import { quoted } from '../../base/text.ts';
import type { PolicyDefinition } from './contract.ts';

/** What is fixed before a run's first instant, and the two hooks that the contract forbids to change anything. */
const INERT: ReadonlySet<string> = new Set<keyof PolicyDefinition>([
  'memory',
  'depth',
  'priorityPeriod',
  'backfillDepth',
  'backfillOrder',
  'mayBackfill',
]);

/** Any other hook may write a variable of its file, and nothing shows from outside whether it does. */
export function isSteady(policy: PolicyDefinition): boolean {
  if (policy.steady !== undefined) return policy.steady;
  for (const name in policy) if (!INERT.has(name) && typeof Reflect.get(policy, name) === 'function') return false;
  return true;
}

/** Whether it has a hook that a steady run asks in another way. */
export function mayGainFromSteady({ priority, backfillOrder, mayBackfill }: PolicyDefinition): boolean {
  return [priority, backfillOrder, mayBackfill].some((hook) => typeof hook === 'function');
}

/** After how many calls of the hooks that `steady` spares a run counts as slow; -1 if declaring it is no remedy. */
export function callsUntilSlow(policy: PolicyDefinition, jobs: number): number {
  return policy.steady !== undefined || isSteady(policy) ? -1 : Math.max(1_000_000, 100 * jobs);
}

export function steadyAdvice(name: string, hook: 'priority' | 'backfillOrder' | 'mayBackfill'): string {
  const [cause, promise] =
    hook === 'priority'
      ? ['its long queue is sorted at every pass, so that priority is asked in order', 'priority changes no variable']
      : [`${hook} is asked again at every pass of its long queue`, 'its backfill hooks read no variable that changes'];
  return `the policy ${quoted(name)} is slow, because ${cause}. If ${promise} outside state.memory, add "steady: true" to the policy, and test that with schedsim policy check`;
}
