// The sites as a model of the kernel. Worker threads import this file.
import { pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { SchedsimError } from '../base/errors.ts';
import { packageFile } from '../base/package.ts';
import type { Model } from '../kernel/model/contract.ts';
import { defineModel } from '../kernel/model/define.ts';
import { loadNodeCode } from '../replay/machine.ts';
import { loadPolicyIn, sendPolicyPrintingToStderr, sourceOf } from '../replay/policies.ts';
import { recordOf } from '../replay/scenario.ts';
import { loadScenario } from '../replay/scenario-file.ts';
import type { ReplayOptions } from '../replay/settings.ts';
import { Run } from '../replay/simulation.ts';
import type { Plan } from './plan.ts';
import { type LoadedRouting, loadRouting } from './routing-file.ts';
import { type Post, Site, type SiteResult } from './site.ts';

/** What a plan cannot hold, since it may be code. */
type Loaded = Pick<ReplayOptions, 'policy' | 'scenario'>;

/** `loaded` is by site. Each site's run goes in `started`, to be closed if another site fails. */
export function sitesModel(
  plan: Plan,
  loaded: readonly Loaded[],
  routing: LoadedRouting,
  started: Run[] = [],
): Model<Site, Post, number, SiteResult> {
  return {
    processes: plan.sites.length,
    lookahead: plan.transfer,
    start(id, context) {
      const { trace, settings, policy } = plan.sites[id];
      const run = Run.start(trace, { ...settings, ...loaded[id], params: policy.params });
      started.push(run);
      const site = new Site(plan, id, run.engine, routing.fresh());
      site.handle([], context);
      return site;
    },
    handle: (site, messages, context) => site.handle(messages, context),
    copy: (site) => site.copy(),
    finish: (site) => site.finish(),
  };
}

export default defineModel(pathToFileURL(packageFile('dist/federation.js')).href, async (plan: Plan) => {
  const unchanged = (path: string | undefined, now: unknown, before: unknown): void => {
    if (!isDeepStrictEqual(now, before))
      throw new SchedsimError(`${path} has changed since it was loaded; start again`);
  };
  sendPolicyPrintingToStderr();
  for (const { cluster } of plan.sites.map(({ trace }) => trace)) {
    if (cluster) await loadNodeCode();
    freeze(cluster);
  }
  const loaded: Loaded[] = [];
  for (const { policyReference, ...site } of plan.sites) {
    const policy = await loadPolicyIn(policyReference.folder, policyReference.given);
    unchanged(policyReference.given, sourceOf(policy)?.sha256, site.policy.sha256);
    const scenario = site.scenario && (await loadScenario(site.scenario.path));
    unchanged(site.scenario?.path, scenario?.map(recordOf), site.scenario?.actions);
    loaded.push({ policy, scenario });
  }
  const routing = await loadRouting(plan.routing.path);
  unchanged(plan.routing.path, routing.sha256, plan.routing.sha256);
  return sitesModel(plan, loaded, routing);
});

/** Forks share what is frozen, and a thread's copy of the plan has thawed. */
function freeze(value: unknown): void {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || Object.isFrozen(value)) return;
  for (const part of Object.values(Object.freeze(value))) freeze(part);
}
