// A session as the API shows it, and a branch as a scenario file.
import { stringify } from 'yaml';
import { VERSION } from '../base/package.ts';
import { printable } from '../base/text.ts';
import { type Band, bandsOf } from '../cluster/bands.ts';
import type { Machine, Node } from '../cluster/machine.ts';
import { amountsOf, gpusIn } from '../cluster/placement.ts';
import { colouringsOf } from '../metrics/colourings.ts';
import { referenceOf } from '../replay/policies.ts';
import type { Effect } from '../replay/scenario.ts';
import { SCENARIO_VERSION } from '../replay/scenario-file.ts';
import type { Branch } from './branch.ts';
import { type Amounts, type Observation, observe } from './observation.ts';
import type { Session } from './session.ts';

/** The amounts are those of the nodes that are up. */
export interface MachineState extends Amounts {
  readonly name: string;
  readonly bands: readonly Band[];
}

export interface SessionState {
  readonly version: string;
  readonly trace: string;
  readonly jobs: number;
  readonly firstSubmit: number;
  readonly lastSubmit: number;
  readonly time: number;
  readonly playing: boolean;
  readonly speed: number;
  readonly done: boolean;
  readonly error: string | null;
  readonly warnings: readonly string[];
  readonly policies: readonly string[];
  /** What a view can be coloured by, and the log's word for it. The page begins with the first. */
  readonly colours: readonly { readonly key: string; readonly noun: string }[];
  /** Null for a pool. */
  readonly machine: MachineState | null;
  readonly branches: readonly (Observation & {
    /** Its policy's own, if that has one. */
    readonly description: string | null;
    readonly actions: readonly { readonly id: number; readonly at: number; readonly action: Effect }[];
    readonly requests: readonly { readonly id: number }[];
  })[];
}

/** A policy goes by its name, or by its file's whole path, since nobody knows where a saved scenario will lie. */
function written(effect: Effect): Effect {
  if (!('policy' in effect) || typeof effect.policy === 'string') return effect;
  return { ...effect, policy: referenceOf(effect.policy) };
}

const machines = new WeakMap<Machine, MachineState>();

function machineState(machine: Machine): MachineState {
  let state = machines.get(machine);
  if (state === undefined) {
    const up = machine.nodes.filter((node) => node.state === 'up');
    const total = (amount: (node: Node) => number): number => up.reduce((sum, node) => sum + amount(node), 0);
    const [cpus, memory] = [total((node) => node.cpus), total((node) => node.memory ?? 0)];
    state = {
      name: machine.name,
      cpus,
      memory,
      gpus: total((node) => gpusIn(amountsOf(node))),
      bands: bandsOf(machine),
    };
    machines.set(machine, state);
  }
  return state;
}

/** A running policy is known only by its name, which a user's file may share with another. */
function descriptionOf({ policies }: Session, { run }: Branch): string | null {
  const named = [...policies.values()].filter(({ name }) => name === run.engine.jobs.rule.name);
  return (new Set(named).size === 1 && named[0].description) || null;
}

export function stateOf(session: Session): SessionState {
  const { workload, clock, playing, speed, requests } = session;
  const colours = (telling: boolean) =>
    colouringsOf(workload).flatMap(({ key, noun, isTelling }) => (isTelling === telling ? { key, noun } : []));
  return {
    version: VERSION,
    trace: workload.trace.name,
    jobs: workload.count,
    firstSubmit: workload.submit[0],
    lastSubmit: workload.submit[workload.count - 1],
    ...{ time: clock.now, playing, speed, done: clock.done, error: session.error ?? null, warnings: workload.warnings },
    policies: [...session.policies.keys()],
    colours: [...colours(true), { key: 'classes', noun: 'estimate' }, ...colours(false)],
    machine: workload.trace.cluster ? machineState(workload.trace.cluster.machine) : null,
    branches: session.branches.map((branch) => ({
      ...observe(branch),
      description: descriptionOf(session, branch),
      actions: branch.deeds.map(({ id, action: { at, ...effect } }) => ({ id, at, action: written(effect) })),
      requests: requests.all
        .filter((request) => request.branch === branch.name)
        .map(({ branch: _, action, ...request }) => ({ ...request, action: action && written(action) })),
    })),
  };
}

/** `command` replays the log as it is being watched, but for the scenario. */
export function scenarioText({ deeds, name }: Branch, command: string): string {
  const actions = deeds.map(({ action: { at, ...effect } }) => ({ at, ...written(effect) }));
  const comment = `# Replay this with:\n#   ${printable(command)} --scenario scenario-${name}.yaml\n`;
  return comment + stringify({ version: SCENARIO_VERSION, actions }, { aliasDuplicateObjects: false });
}
