// One branch on the page.
import { duration, figure, grouped } from '../../base/text.ts';
import { NodeLanes } from '../../report/charts/lanes.ts';
import { moment } from '../moment.ts';
import type { Amounts } from '../observation.ts';
import type { QueuedJob } from '../queues.ts';
import type { MachineState, SessionState } from '../state.ts';
import type { View } from '../view.ts';
import { request } from './api.ts';
import { type Curve, drawResources, drawSlowdown, drawUsage, RESOURCES } from './curves.ts';
import { coloured, element, find, show } from './dom.ts';
import { Gantt } from './gantt.ts';
import { inWords, setUpSteering } from './steering.ts';

type BranchState = SessionState['branches'][number];

export interface Controls {
  /** Does something through the API, and then shows the result or the error. */
  attempt(work: () => Promise<unknown>): void;
  explain(branch: string, job: string): void;
}

const ACTIONS_SHOWN = 50;

function countsOf({ running, queued, awaitingTrial, finished, stranded, throughput, meanDrift }: BranchState): string {
  return [
    `${grouped(running)} running`,
    `${grouped(queued)} queued`,
    awaitingTrial > 0 && `${grouped(awaitingTrial)} awaiting trials`,
    `${grouped(finished)} finished`,
    stranded > 0 && `${grouped(stranded)} too wide to run`,
    throughput !== null && `${figure(throughput)} a day`,
    meanDrift !== null &&
      `submitted ${duration(Math.abs(meanDrift))} ${meanDrift < 0 ? 'earlier' : 'later'} than logged`,
  ]
    .filter(Boolean)
    .join(', ');
}

function metersOf(inUse: Amounts, machine: MachineState): HTMLElement[] {
  return RESOURCES.filter(({ key }) => machine[key] > 0).map(({ key, label, colour }) => {
    const [used, total] = [inUse[key], machine[key]].map((amount) =>
      grouped(key === 'memory' ? amount / 1024 : amount),
    );
    const meter = element(
      'span',
      { className: 'meter' },
      `${label} ${used} of ${total}${key === 'memory' ? ' GB' : ''}`,
    );
    meter.style.setProperty('--colour', colour);
    meter.style.setProperty('--share', `${(100 * inUse[key]) / machine[key]}%`);
    return meter;
  });
}

export class Panel {
  readonly root: HTMLElement;
  private readonly name: string;
  private readonly gantt: Gantt;
  private readonly controls: Controls;
  private state: SessionState;

  constructor(branch: BranchState, state: SessionState, controls: Controls) {
    const root = find<HTMLTemplateElement>('#branch').content.children[0].cloneNode(true) as HTMLElement;
    const path = `/branches/${branch.branch}`;
    this.root = root;
    this.name = branch.branch;
    this.controls = controls;
    this.state = state;
    root.classList.toggle('nodes', state.machine !== null);
    const lanes = state.machine ? new NodeLanes(state.machine.bands) : undefined;
    this.gantt = new Gantt(find('.gantt', root), lanes, (job) => controls.explain(this.name, job));
    const on = (selector: string, type: string, work: () => Promise<unknown>): void =>
      find(selector, root).addEventListener(type, (event) => {
        event.preventDefault();
        controls.attempt(work);
      });
    // An action takes effect in the coming instant, so a paused run is moved on by that second to show it.
    const reveal = (): Promise<unknown> | undefined =>
      this.state.playing ? undefined : request('POST', '/clock', { step: true });

    const forkPolicy = find<HTMLSelectElement>('.fork-policy', root);
    forkPolicy.append(
      element('option', { value: '' }, 'as it is'),
      ...state.policies.map((policy) => element('option', { value: policy }, `with ${policy}`)),
    );
    forkPolicy.value = ['multiqueue', 'slurm'].includes(branch.policy) ? 'easy' : 'multiqueue';
    on('.fork', 'click', async () => {
      await request('POST', `${path}/fork`, forkPolicy.value ? { action: { policy: forkPolicy.value } } : {});
      if (forkPolicy.value) await reveal();
    });
    on('.remove', 'click', () => request('DELETE', path));
    const actionAt = setUpSteering(find('.steer', root), state, branch.processors);
    on('.steer', 'submit', async () => {
      await request('POST', `${path}/requests`, { action: actionAt(this.state.time) });
      await reveal();
    });
    on('.save', 'click', async () => {
      const file = await (await request('GET', `${path}/scenario`)).blob();
      element('a', { href: URL.createObjectURL(file), download: `scenario-${this.name}.yaml` }).click();
    });
  }

  draw(
    state: SessionState,
    at: number,
    view: View,
    by: string,
    curves: readonly Curve[],
    chosen: string | undefined,
  ): void {
    const { root } = this;
    const branch = state.branches[at];
    const origin = Math.floor(state.firstSubmit);
    this.state = state;
    find('h2', root).textContent = `${this.name}: ${branch.policy}`;
    find('.counts', root).textContent = countsOf(branch);
    find('.remove', root).hidden = state.branches.length === 1;
    this.gantt.draw(view, origin, chosen);
    drawUsage(
      find('.usage', root),
      curves[at],
      by,
      origin,
      view.capacity.reduce((most, { processors }) => Math.max(most, processors), 1),
    );
    drawSlowdown(find('.slowdown', root), curves[at], curves, origin);
    const { machine } = state;
    const { inUse } = branch;
    if (machine && inUse) {
      show(find('.meters', root), inUse, () => metersOf(inUse, machine));
      drawResources(find('.resources', root), curves[at], origin, machine);
    }
    this.drawQueues(view, branch, origin);
    this.drawFigures(branch, view, by);
    show(find('.actions', root), branch.actions, () =>
      branch.actions.slice(-ACTIONS_SHOWN).map(({ id, at: time, action }) => {
        const undo = (): void =>
          this.controls.attempt(() => request('DELETE', `/branches/${this.name}/requests/${id}`));
        return element(
          'li',
          {},
          element('button', { onclick: undo }, 'Undo'),
          `At ${moment(time - origin)}: ${inWords(action, origin)}`,
        );
      }),
    );
  }

  private drawQueues({ queues }: View, { policy, classes }: BranchState, origin: number): void {
    const chip = ({ job, procs, estimate, slot, colour }: QueuedJob): HTMLElement => {
      const title = `Job ${job}: processors × estimate${slot === null ? '' : `. Its slot is at ${moment(slot - origin)}`}`;
      const text = `${slot === null ? '' : 'pivot '}${grouped(procs)} × ${duration(estimate).replace(/ 00\w$/, '')}`;
      const onclick = (): void => this.controls.explain(this.name, job);
      return coloured(
        element(
          'button',
          { className: slot === null ? 'chip' : 'chip pivot', title, onclick },
          element('i', {}, job),
          ` ${text}`,
        ),
        colour,
      );
    };
    const label = (name: string): string =>
      policy === 'slurm'
        ? name
        : policy === 'multiqueue'
          ? (classes[Number(name)]?.label ?? name)
          : name === '0' && queues.length === 1
            ? 'Queue'
            : `Class ${name}`;
    show(find('.queues', this.root), [policy, queues], () =>
      queues.length === 0
        ? [element('p', { className: 'idle' }, 'The queue is empty.')]
        : queues.map(({ name, length, jobs }) => {
            const heading = element('span', { className: 'length' }, `${label(name)} (${grouped(length)})`);
            return element('div', { className: 'queue' }, heading, element('div', {}, ...jobs.map(chip)));
          }),
    );
  }

  private drawFigures({ meanSlowdown }: BranchState, { legend }: View, by: string): void {
    const used = legend.reduce((sum, { processors }) => sum + processors, 0);
    const columns = [{ label: 'all jobs', processors: used, meanSlowdown }, ...legend];
    const row = (name: string, cells: HTMLElement[]): HTMLElement =>
      element('tr', {}, element('th', {}, name), ...cells);
    show(find('.figures', this.root), columns, () => [
      row(
        by[0].toUpperCase() + by.slice(1),
        columns.map(({ label }, at) =>
          at === 0 ? element('th', {}, label) : coloured(element('th', { className: 'key' }, label), at - 1),
        ),
      ),
      row(
        'Processors now',
        columns.map(({ processors }) => element('td', {}, grouped(processors))),
      ),
      row(
        'Slowdown so far',
        columns.map((column) =>
          element('td', {}, element('b', {}, column.meanSlowdown === null ? '-' : figure(column.meanSlowdown))),
        ),
      ),
    ]);
  }
}
