import type { ConfiguredPolicy } from '../policy/rule.ts';
import type { AddedJob } from '../roster.ts';

/** A change to a run, checked and in the log's seconds. A duration may be Infinity. */
export type Change =
  | { readonly kind: 'policy'; readonly policy: ConfiguredPolicy }
  | { readonly kind: 'outage'; readonly start: number; readonly duration: number; readonly processors: number }
  | { readonly kind: 'failure'; readonly duration: number; readonly processors: number }
  | { readonly kind: 'resize'; readonly processors: number }
  | { readonly kind: 'submit'; readonly job: Omit<AddedJob, 'index' | 'id'> & { readonly id: string | undefined } }
  | { readonly kind: 'cancel'; readonly id: string };

export type TimedChange = Change & { readonly at: number };
