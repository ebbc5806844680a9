// The lines under the controls, which speak of the branches as they are now.
import type { SessionState } from '../state.ts';
import { element, find, show } from './dom.ts';

function adviceFor({ branches, done }: SessionState): string {
  if (done) return branches.length > 1 ? "The run is over: compare the branches' tables." : 'The run is over.';
  const [{ policy }] = branches;
  const next =
    branches.length > 1
      ? 'The branches run in step on the same jobs: compare their queues and their slowdowns.'
      : policy === 'easy'
        ? 'That first job, the pivot, alone holds a slot. Fork with multiqueue, and short jobs get slots too.'
        : 'Fork to try another policy from this moment.';
  return `${next} Click any job to see why it waited.`;
}

export function drawCaption(state: SessionState): void {
  const policies = [...new Map(state.branches.map(({ policy, description }) => [policy, description]))];
  const advice = adviceFor(state);
  show(find('#lesson'), [policies, advice], () => [
    ...policies.flatMap(([policy, description]) =>
      description ? [element('b', {}, policy), `: ${description.replace(/\.$/, '')}. `] : [],
    ),
    advice,
  ]);
}
