// The jobs that a change to a site puts over a limit all by themselves. The replay runs each alone, as it does any such
// job, but Slurm would never start them, so a comparison must not count their work as done.
import { Accounts, qosFor } from '../../cluster/associations.ts';
import type { Machine } from '../../cluster/machine.ts';
import type { Request } from '../../cluster/request.ts';
import { type Cluster, type Labels, labelAt, type Trace } from '../../workload/trace.ts';
import { Limits } from './limits.ts';

type Test = (request: Request, user?: string, account?: string, qos?: string) => boolean;

function isOverOn(machine: Machine): Test {
  const accounts = new Accounts(machine.associations);
  const limits = new Limits(machine, accounts, []);
  return (request, user, account, qos) => {
    const partition = machine.partitions[request.partition];
    const association = accounts.find(user, account, partition?.name);
    const line = accounts.lineOf(association).map((at) => accounts.all[at]);
    const { limiting } = qosFor(machine.qos, qos, line, partition);
    const ofOneJob = Object.assign({}, ...[...limiting, ...line].reverse().map(({ maxTres }) => maxTres));
    const bounds = Object.entries<number>(ofOneJob).map(([resource, most]) => ({ resource, most }));
    return [...limits.metersOf(association, limiting).binding, ...bounds].some(
      (bound) => limits.asks(bound, request) > bound.most,
    );
  };
}

export function withOversizeNoted(trace: Trace, cluster: Cluster): Trace {
  const { machine, requests } = cluster;
  if (machine.before === undefined) return trace;
  const { qos, associations, partitions } = machine.before;
  const qosBefore = new Map(partitions.map((partition) => [partition.name, partition.qos]));
  const [isOver, wasOver] = [
    machine,
    {
      ...machine,
      qos,
      associations,
      partitions: machine.partitions.map((one) => ({ ...one, qos: qosBefore.get(one.name) })),
    },
  ].map(isOverOn);
  const { records } = trace;
  const columns: (Labels | undefined)[] = [records.user, records.account ?? records.group, records.qos];
  const known = new Map<string, boolean>();
  const { length } = cluster.notes;
  const note = cluster.note.map((own, at) => {
    const request = requests[cluster.request[at]];
    if (request === undefined) return own;
    const names = columns.map((labels) => labels && labelAt(labels, at));
    const key = `${request.id} ${names.join('\n')}`;
    const never = (test: Test): boolean => [request, ...request.others].every((one) => test(one, ...names));
    if (!known.has(key)) known.set(key, never(isOver) && !never(wasOver));
    return known.get(key) ? own + length : own;
  });
  if (![...known.values()].includes(true)) return trace;
  const notes = [...cluster.notes, ...cluster.notes.map((reasons) => [...reasons, 'overNewLimit'] as const)];
  return { ...trace, cluster: Object.freeze({ ...cluster, note, notes }) };
}
