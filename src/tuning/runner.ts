// Runs one policy with several sets of values, as a small sweep.
import { SchedsimError } from '../base/errors.ts';
import type { Changes } from '../cluster/changes/options.ts';
import type { Axes, Experiment } from '../experiment/definition.ts';
import { isInline, withInline } from '../experiment/inline.ts';
import { InputCheck } from '../experiment/inputs.ts';
import type { Measure } from '../experiment/judging/measure.ts';
import { logKey, type Plan, planFor, specOf } from '../experiment/plan.ts';
import { policyFilesOf, policySources } from '../experiment/policy-files.ts';
import type { Results } from '../experiment/results.ts';
import type { Store } from '../experiment/store.ts';
import { type Executor, resultsOf, runPlan } from '../experiment/sweep.ts';
import type { Action } from '../replay/scenario.ts';
import { resolveSettings, type Settings } from '../replay/settings.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import type { ParameterSettings } from '../scheduler/policy/parameters.ts';
import type { Trace } from '../workload/trace.ts';

export interface Subject {
  readonly trace: Trace;
  readonly policy: Policy;
  readonly measure: Measure | undefined;
}

/** Where runs are done and kept. */
export interface Means {
  readonly store: Store;
  readonly executor: Executor;
  readonly timeLimit?: number;
  readonly onProgress?: (done: number, total: number) => void;
}

/** One part of the log, and what happens in it. */
export interface Part {
  readonly settings: Settings;
  readonly scenario: readonly Action[];
  /** Values to try in place of some settings. Each gives a cell of the results. */
  readonly axes?: Axes;
}

export interface Entrant {
  readonly label?: string;
  readonly params: ParameterSettings;
  /** Beyond those of the part's settings. */
  readonly set?: Changes;
}

function singly(values: object): Axes {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, [value]]));
}

/** A what-if works out its baseline too, which would double the cost of a trial. */
function withOwnSites(plan: Plan, entrants: readonly Entrant[], asWhatIfs: boolean): Plan {
  const [cell] = plan.cells;
  const changing = entrants.flatMap(({ set = {} }, arm) => (Object.keys(set).length > 0 ? [[arm, set] as const] : []));
  if (changing.length === 0) return plan;
  const log = logKey(plan.logs[0]);
  const changed = changing.map(([arm, set]) => [arm, { log, settings: resolveSettings({ ...cell.settings, ...set }) }]);
  const sets = new Map(asWhatIfs ? changing : []);
  return {
    ...plan,
    cells: [{ ...cell, changed: Object.fromEntries(changed) }],
    arms: plan.arms.map((arm, at) => (sets.has(at) ? { ...arm, whatIf: { settings: sets.get(at) } } : arm)),
  };
}

export class Runner {
  readonly store: Store;
  private readonly subject: Subject;
  private readonly means: Means;
  /** A sweep checks its own runs' inputs, and this those of all the sweeps together. */
  private readonly inputs: InputCheck;
  private readonly total: number;
  private readonly done = new Set<string>();
  /** How many of them were done now, and not found in the store. */
  ran = 0;

  /** `total` is the number of runs to expect. */
  constructor(subject: Subject, means: Means, part: Part, total: number) {
    [this.subject, this.means, this.total] = [subject, means, total];
    const experiment = this.experimentOf(part, [{ params: {} }], 0);
    const spec = specOf(planFor(experiment)([subject.trace]), { cell: 0, arm: 0, replication: 0 });
    this.store = isInline(spec) ? new Map() : means.store;
    this.inputs = new InputCheck(policyFilesOf(policySources(experiment)));
  }

  get runs(): number {
    return this.done.size;
  }

  /** The results have an arm for each entrant, and no profile of the log. If `paired`, they can be compared. */
  async run(part: Part, entrants: readonly Entrant[], replications = 0, paired = false): Promise<Results> {
    const { store, subject, means } = this;
    const experiment = this.experimentOf(part, entrants, replications);
    const plan = withOwnSites(planFor(experiment)([subject.trace]), entrants, paired);
    const executor: Executor = async (work, report) => {
      if (work.runs.size === 0) return;
      await withInline(experiment, means.executor)(work, (key, outcome) => {
        report(key, outcome);
        if (!this.done.has(key)) this.ran++;
        this.count(key);
      });
    };
    const policies = policySources(experiment);
    const { runs } = await runPlan({
      plan,
      traces: [subject.trace],
      policies,
      store,
      executor,
      timeLimit: means.timeLimit,
    });
    for (const { key } of runs) {
      this.inputs.keep(key, store.get(key)?.inputs);
      this.count(key);
    }
    return resultsOf(plan, [], runs);
  }

  /** Throws if something that the policy read is no longer as it was, since its runs are then not of one policy. */
  checkInputs(): void {
    const [outdated] = this.inputs.outdated();
    if (outdated) throw new SchedsimError(outdated[1]);
  }

  private count(key: string): void {
    this.means.onProgress?.(this.done.add(key).size, this.total);
  }

  private experimentOf(
    { settings, scenario, axes }: Part,
    entrants: readonly Entrant[],
    replications: number,
  ): Experiment {
    const { trace, policy, measure } = this.subject;
    return {
      traces: [{ source: trace.name, read: {}, axes: {} }],
      policies: entrants.map(({ label, params }, at) => ({ policy, label: label ?? `${at}`, params: singly(params) })),
      axes: { ...singly(settings), ...axes },
      variants: [],
      scenario,
      measure,
      design: { replications },
    };
  }
}
