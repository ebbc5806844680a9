// A federation as a user states it, by flags or in a file.

import * as z from 'zod/mini';
import { choice, option, type ValuesOf } from '../base/options.ts';
import { laidOver } from '../cluster/changes/options.ts';
import type { ReadOptions } from '../formats/options.ts';
import type { TraceSource } from '../formats/source.ts';
import { runOptions } from '../kernel/executors/options.ts';
import { replayOptions } from '../replay/settings.ts';

export const sharingOptions = {
  transfer: option({
    kind: 'number',
    schema: z.number().check(z.gte(0.001), z.lte(1e9)),
    expects: 'seconds, from 0.001 to 1e9',
    default: 600,
    placeholder: 'SECONDS',
    help: 'How long a job or a report of backlog takes from one site to another',
  }),
  users: choice(['separate', 'shared'], 'Whether one name in two logs is two users or groups, or one'),
};

/** These change no result. */
export const executionOptions = { executor: runOptions.executor, threads: runOptions.threads };

/** A user could not react to a job that ends at another site, so there is no feedback. */
const { feedback: _, ...withoutFeedback } = replayOptions;
export const siteOptions = withoutFeedback;

export type Sharing = ValuesOf<typeof sharingOptions>;
export type Execution = Partial<ValuesOf<typeof executionOptions>>;

/** As the user gave it, with the folder from which a path in it starts. */
export interface PolicyReference {
  readonly given: string;
  readonly folder?: string;
}

export interface SiteEntry {
  /** By default, from the log's name. */
  readonly name?: string;
  /** A path, or the name of an archive log. */
  readonly log: TraceSource;
  readonly read: ReadOptions;
  /** A path. Without one, the site is a pool of processors. */
  readonly machine?: string;
  /** A path. It applies to the site alone as well as with sharing. */
  readonly scenario?: string;
  readonly policy?: PolicyReference;
  readonly params?: Readonly<Record<string, unknown>>;
  readonly settings: Partial<ValuesOf<typeof siteOptions>>;
}

/** The later settings win. Their changes to a site add up. */
export function overridden(settings: SiteEntry['settings'], later: SiteEntry['settings']): SiteEntry['settings'] {
  return { ...settings, ...later, ...(settings.set && { set: laidOver(settings.set, later.set ?? {}) }) };
}

export interface FederationEntry extends Partial<Sharing> {
  readonly sites: readonly SiteEntry[];
  /** A path. */
  readonly routing?: string;
}
