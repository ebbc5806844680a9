// More or fewer nodes of one kind, as if their NodeName line and their partitions' Nodes had been edited.
import { SchedsimError } from '../../base/errors.ts';
import { counted, grouped, listed, printable, quoted } from '../../base/text.ts';
import { MOST_NODES } from '../hostlist.ts';
import type { Machine, Node, NodeEvent, NodeSpan } from '../machine.ts';
import { unknown } from './near.ts';

const MOST_KINDS_NAMED = 4;

/** The working nodes that are like those of a partition, or like one node, and in the same partitions. */
export function nodesLike({ name: site, nodes, partitions }: Machine, name: string): number[] {
  const homes = nodes.map((): number[] => []);
  for (const [at, partition] of partitions.entries()) for (const node of partition.nodes) homes[node].push(at);
  const kindOf = (at: number): string => JSON.stringify([{ ...nodes[at], name: '' }, homes[at]]);
  const node = nodes.findIndex((one) => one.name === name);
  const named = partitions.find((one) => one.name === name)?.nodes ?? (node < 0 ? undefined : [node]);
  if (named === undefined) {
    const cause = `${printable(site)} has no partition or node ${quoted(name)}`;
    throw unknown(
      cause,
      name,
      [...partitions, ...nodes].map((one) => one.name),
    );
  }
  const working = named.filter((at) => nodes[at].state === 'up');
  const kinds = new Map(working.toReversed().map((at) => [kindOf(at), at]));
  if (kinds.size === 0) throw new SchedsimError(`${quoted(name)} has no working node to be like`);
  if (kinds.size > 1) {
    const firsts = [...kinds.values()].sort((one, other) => one - other).slice(0, MOST_KINDS_NAMED);
    const names = firsts.map((at) => `nodes.${printable(nodes[at].name)}`);
    throw new SchedsimError(
      `the nodes of ${quoted(name)} are of ${grouped(kinds.size)} kinds, which differ in their resources, features, weights or partitions. Name one node of the kind that you mean, as in ${listed(names, 'or')}`,
    );
  }
  return [...nodes.keys()].filter((at) => kinds.has(kindOf(at)));
}

/**
 * New nodes follow the last of their kind, and go on with its numbers. Those that leave are the last.
 * What stopped all the others for upkeep stops the new ones too, or they would seem to gain what no purchase can.
 */
export function resized(machine: Machine, name: string, text: string): Machine {
  const like = nodesLike(machine, name);
  const [, sign, digits] = /^([+-]?)(\d{1,9})$/.exec(text) ?? [];
  if (digits === undefined) throw new SchedsimError(`expected a number of nodes such as 6, +2 or -2`);
  const added = sign ? Number(text) : Number(digits) - like.length;
  if (like.length + added < 0) throw new SchedsimError(`there are only ${counted(like.length, 'such node')}`);
  if (machine.nodes.length + added > MOST_NODES)
    throw new SchedsimError(`a machine may have at most ${grouped(MOST_NODES)} nodes`);
  const last = like[like.length - 1];
  const gone = new Set(like.slice(like.length + added));
  const fresh = namesAfter(machine.nodes, last, added).map((own) => ({ ...machine.nodes[last], name: own }));
  const nodes = machine.nodes.flatMap((node, at) => (gone.has(at) ? [] : at === last ? [node, ...fresh] : node));
  const places = new Map(nodes.map((node, at) => [node.name, at]));
  const moved = (old: readonly number[], joining: readonly Node[]): number[] =>
    old
      .flatMap((at) => (at === last ? [machine.nodes[at], ...joining] : machine.nodes[at]))
      .flatMap((node) => places.get(node.name) ?? []);
  const kind = new Set(like);
  const working = machine.nodes.flatMap(({ state }, at) => (state === 'up' ? at : []));
  const holdsAll = (span: NodeSpan, wanted: readonly number[]): boolean => {
    const held = new Set(span.nodes);
    return wanted.every((at) => held.has(at));
  };
  const reservations = machine.reservations.map((span) => {
    const isUpkeep = span.flags.includes('maint') || span.flags.includes('part_nodes');
    return { ...span, nodes: moved(span.nodes, holdsAll(span, isUpkeep ? like : working) ? fresh : []) };
  });
  const newcomers = fresh.map((node) => places.get(node.name) as number);
  // What stops the only node of a kind may be its own fault.
  const common = commonEvents(machine.events, like.length > 1 ? kind : new Set(working));
  const events = [
    ...machine.events.map((event) => ({ ...event, nodes: moved(event.nodes, []) })),
    ...common.map((event) => ({ ...event, nodes: newcomers })),
  ];
  return {
    ...machine,
    nodes,
    partitions: machine.partitions.map((partition) => ({ ...partition, nodes: moved(partition.nodes, fresh) })),
    reservations: reservations.filter((span) => span.nodes.length > 0),
    events: events.filter((span) => span.nodes.length > 0),
  };
}

/** The times in which all of some nodes were out. Each node has rows of its own. */
function commonEvents(events: readonly NodeEvent[], nodes: ReadonlySet<number>): NodeEvent[] {
  const edges = events.flatMap((event) => [
    { event, time: event.start, step: 1 },
    { event, time: event.end ?? Infinity, step: -1 },
  ]);
  const depths = new Map<number, number>();
  const common: NodeEvent[] = [];
  let since: NodeEvent | undefined;
  for (const { event, time, step } of edges.sort((one, other) => one.time - other.time || other.step - one.step)) {
    for (const at of event.nodes.filter((node) => nodes.has(node))) {
      const depth = (depths.get(at) ?? 0) + step;
      if (depth === 0) depths.delete(at);
      else depths.set(at, depth);
    }
    if (depths.size === nodes.size) since ??= event;
    else if (since !== undefined) {
      if (time > since.start) common.push({ ...since, end: time < Infinity ? time : undefined });
      since = undefined;
    }
  }
  return common;
}

function namesAfter(nodes: readonly Node[], last: number, count: number): string[] {
  const taken = new Set(nodes.map(({ name }) => name));
  const [, stem, digits] = /^(.*?)(\d{0,12})$/.exec(nodes[last].name) as RegExpExecArray;
  const names: string[] = [];
  for (let number = Number(digits || 1) + 1; names.length < count; number++) {
    const name = stem + String(number).padStart(digits.length, '0');
    if (!taken.has(name)) names.push(name);
  }
  return names;
}
