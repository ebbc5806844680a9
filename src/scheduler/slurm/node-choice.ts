// Which nodes a job gets: the best fit among runs of neighbours, as select/cons_tres does without a topology.
import type { Machine } from '../../cluster/machine.ts';
import { CPUS, type Placement, placementOf, type Vacancy } from '../../cluster/placement.ts';
import type { Request } from '../../cluster/request.ts';
import { Neighbours } from './neighbours.ts';
import { clear, emptySet, include, membersOf, type NodeSet } from './node-set.ts';
import type { Offers } from './offers.ts';

/** Where some offers came from. */
interface Source {
  readonly vacancy: Vacancy;
}

export class NodeChoice {
  /** The nodes of the last choice. */
  readonly chosen: NodeSet;
  /** The tasks on each of them. */
  private readonly given: Int32Array;
  /** Whether LLN holds: without a partition, and then in each. */
  private readonly spreads: readonly boolean[];
  private readonly runs: Neighbours;
  private readonly oneNodeFitsFirst: boolean;

  constructor({ nodes, partitions, settings }: Machine, oneNodeFitsFirst: boolean) {
    const everywhere = /CR_LLN/i.test(settings.selecttypeparameters?.value ?? '');
    this.spreads = [everywhere, ...partitions.map(({ lln }) => everywhere || lln)];
    this.chosen = emptySet(nodes.length);
    this.given = new Int32Array(nodes.length);
    this.runs = new Neighbours(nodes);
    this.oneNodeFitsFirst = oneNodeFitsFirst;
  }

  /** The offers must suffice, and are used up. */
  choose(request: Request, offers: Offers, source: Source): NodeSet {
    if (this.oneNodeFitsFirst && request.maxNodes === 1) {
      const node = this.runs.firstToHold(offers, request.tasks);
      clear(this.chosen);
      include(this.chosen, node);
      this.given[node] = request.tasks;
      return this.chosen;
    }
    const leastLoaded = this.spreads[request.partition + 1];
    while (!(leastLoaded ? this.fillLeastLoaded(request, offers, source.vacancy) : this.fillRuns(request, offers))) {
      this.dropSmallest(request, offers);
    }
    return this.chosen;
  }

  /** What the job would hold on the nodes of the last choice. */
  placement(request: Request, { vacancy }: Source): Placement {
    const parts = membersOf(this.chosen).map((node) => vacancy.partOn(request, node, this.given[node]));
    return placementOf(request, parts);
  }

  /** Fails where the job may have only so many nodes, and those that came first were too small. */
  private fillRuns(request: Request, offers: Offers): boolean {
    const { runs, chosen, given } = this;
    let tasksLeft = request.tasks;
    let nodesNeeded = request.minNodes;
    let nodesAllowed = request.maxNodes;
    runs.find(offers);
    clear(chosen);
    while (nodesAllowed > 0) {
      const run = runs.takeBest(tasksLeft, nodesNeeded);
      if (run < 0) return false;
      const end = runs.end[run];
      const first = nodesNeeded <= 1 ? runs.tightest(run, offers, tasksLeft) : runs.start[run];
      for (let place = first; place < end && nodesAllowed > 0; place++) {
        const node = runs.byName[place];
        const offer = offers.of(node);
        if (nodesAllowed === 1 && offer < tasksLeft) continue;
        nodesNeeded--;
        nodesAllowed--;
        given[node] = Math.min(offer, tasksLeft - Math.max(nodesNeeded, 0));
        tasksLeft -= given[node];
        include(chosen, node);
        if (tasksLeft === 0) return true;
      }
    }
    return false;
  }

  /** Under LLN: the lightest nodes first, and among those the ones with the largest share of their CPUs free. */
  private fillLeastLoaded(request: Request, offers: Offers, { nodes, free, stride }: Vacancy): boolean {
    const idle = (node: number): number => free[node * stride + CPUS] / nodes[node].cpus;
    const order = this.runs
      .inNameOrder(offers.nodes)
      .sort((one, other) => nodes[one].weight - nodes[other].weight || idle(other) - idle(one));
    let tasksLeft = request.tasks;
    clear(this.chosen);
    for (const [taken, node] of order.slice(0, request.maxNodes).entries()) {
      this.given[node] = Math.min(offers.of(node), tasksLeft - Math.max(request.minNodes - taken - 1, 0));
      tasksLeft -= this.given[node];
      include(this.chosen, node);
      if (tasksLeft === 0) return true;
    }
    return false;
  }

  /** Drops the nodes that offer least, but keeps as many as the job may have, so that the rest still suffice. */
  private dropSmallest(request: Request, offers: Offers): void {
    const [least, count] = offers.smallest();
    const allGo = offers.count - count >= request.maxNodes;
    const nodes = allGo ? membersOf(offers.nodes) : this.runs.inNameOrder(offers.nodes);
    for (const node of nodes) if (offers.of(node) === least && offers.count > request.maxNodes) offers.drop(node);
  }
}
