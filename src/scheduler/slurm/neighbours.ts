import type { Node } from '../../cluster/machine.ts';
import { clear, emptySet, firstIn, include, membersOf, type NodeSet } from './node-set.ts';
import type { Offers } from './offers.ts';

/** Slurm's order of names, in which n2 comes before n10. No locale has a say in it. */
function sortKey(name: string): string {
  return name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
}

/** The nodes on offer, in runs of neighbours that have one weight. A node's place is its number in name order. */
export class Neighbours {
  /** The node at each place. */
  readonly byName: Int32Array;
  /** Each run's first place, and the one after its last. */
  readonly start: Int32Array;
  readonly end: Int32Array;
  /** The tasks that each offers: none once it has been taken. */
  private readonly tasks: Float64Array;
  private count = 0;
  private readonly placeOf: Int32Array;
  private readonly weightAt: Float64Array;
  /** For each place, the next at which the weight is another. */
  private readonly weightChanges: Int32Array;
  /** The offers' sets by place, where the files list the nodes in another order. */
  private readonly sorted: { readonly nodes: NodeSet; readonly alike: NodeSet } | undefined;

  constructor(nodes: readonly Node[]) {
    const { length } = nodes;
    const keys = nodes.map(({ name }) => sortKey(name));
    this.byName = Int32Array.from(nodes.keys()).sort((one, other) => (keys[one] < keys[other] ? -1 : 1));
    this.start = new Int32Array(length);
    this.end = new Int32Array(length);
    this.tasks = new Float64Array(length);
    this.placeOf = new Int32Array(length);
    this.weightAt = Float64Array.from(this.byName, (node) => nodes[node].weight);
    this.weightChanges = new Int32Array(length);
    for (let place = length - 1; place >= 0; place--) {
      const goesOn = this.weightAt[place] === this.weightAt[place + 1];
      this.weightChanges[place] = goesOn ? this.weightChanges[place + 1] : place + 1;
      this.placeOf[this.byName[place]] = place;
    }
    const inFileOrder = this.byName.every((node, place) => node === place);
    this.sorted = inFileOrder ? undefined : { nodes: emptySet(length), alike: emptySet(length) };
  }

  inNameOrder(nodes: NodeSet): number[] {
    if (this.sorted === undefined) return membersOf(nodes);
    return membersOf(nodes).sort((one, other) => this.placeOf[one] - this.placeOf[other]);
  }

  find(offers: Offers): void {
    const { sorted, start, end, tasks } = this;
    const nodes = sorted === undefined ? offers.nodes : this.byPlace(offers.nodes, sorted.nodes);
    const alike = sorted === undefined ? offers.alike : this.byPlace(offers.alike, sorted.alike);
    let last = -1;
    for (let word = 0; word < nodes.length; word++) {
      for (let bits = nodes[word]; bits !== 0; ) {
        const first = firstIn(word, bits);
        const gaps = ~bits & (-1 << first);
        const after = Math.min(gaps === 0 ? (word + 1) << 5 : firstIn(word, gaps), this.weightChanges[first]);
        const stretch = (after & 31) === 0 ? bits : bits & ~(-1 << after);
        bits ^= stretch;
        if (last < 0 || end[last] < first || this.weightChanges[first - 1] === first) {
          start[++last] = first;
          tasks[last] = 0;
        }
        end[last] = after;
        tasks[last] += (after - first) * offers.each;
        for (let others = stretch & ~alike[word]; others !== 0; others &= others - 1) {
          tasks[last] += offers.tasks[this.byName[firstIn(word, others)]] - offers.each;
        }
      }
    }
    this.count = last + 1;
  }

  /** The lightest run; then the smallest that suffices, or else the largest; then the first. -1 if none is left. */
  takeBest(tasksLeft: number, nodesNeeded: number): number {
    const { start, end, tasks } = this;
    let best = -1;
    let bestWeight = Infinity;
    let bestSuffices = false;
    for (let run = 0; run < this.count; run++) {
      const weight = this.weightAt[start[run]];
      if (tasks[run] === 0 || weight > bestWeight) continue;
      const suffices = tasks[run] >= tasksLeft && end[run] - start[run] >= nodesNeeded;
      const better =
        weight < bestWeight || (suffices ? !bestSuffices || tasks[run] < tasks[best] : tasks[run] > tasks[best]);
      if (!better) continue;
      best = run;
      bestWeight = weight;
      bestSuffices = suffices;
    }
    if (best >= 0) tasks[best] = 0;
    return best;
  }

  /** The place of the run's smallest offer that holds all that is left; if none does, its first. */
  tightest(run: number, offers: Offers, tasksLeft: number): number {
    let best = this.start[run];
    let least = Infinity;
    if (offers.most < tasksLeft) return best;
    for (let place = best; place < this.end[run] && least > tasksLeft; place++) {
      const offer = offers.of(this.byName[place]);
      if (offer < tasksLeft || offer >= least) continue;
      best = place;
      least = offer;
    }
    return best;
  }

  /** The first of the lightest nodes that offer this many tasks. There must be one. */
  firstToHold(offers: Offers, tasks: number): number {
    const { start, end, weightAt, byName } = this;
    let best = -1;
    this.find(offers);
    for (let run = 0; run < this.count; run++) {
      for (let place = start[run]; place < end[run] && (best < 0 || weightAt[place] < weightAt[best]); place++) {
        if (offers.of(byName[place]) >= tasks) best = place;
      }
    }
    return byName[best];
  }

  private byPlace(nodes: NodeSet, places: NodeSet): NodeSet {
    clear(places);
    for (let word = 0; word < nodes.length; word++) {
      for (let bits = nodes[word]; bits !== 0; bits &= bits - 1) include(places, this.placeOf[firstIn(word, bits)]);
    }
    return places;
  }
}
