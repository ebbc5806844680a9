import { type Entry, inQueueOrder, precedes } from '../entry.ts';

class Node {
  entry: Entry;
  /** A parent outweighs its children. Weights look random, which keeps the tree balanced. */
  readonly weight: number;
  /** The least limit in this subtree. */
  shortest: number;
  left: Tree = undefined;
  right: Tree = undefined;

  constructor(entry: Entry) {
    const mixed = Math.imul(entry.arrival ^ (entry.arrival >>> 16), 0x85ebca6b);
    this.entry = entry;
    this.weight = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 2;
    this.shortest = entry.limit;
  }

  refresh(): Node {
    let shortest = this.entry.limit;
    if (this.left !== undefined && this.left.shortest < shortest) shortest = this.left.shortest;
    if (this.right !== undefined && this.right.shortest < shortest) shortest = this.right.shortest;
    this.shortest = shortest;
    return this;
  }
}

type Tree = Node | undefined;

/** Jobs in queue order, able to find the first that is short enough in logarithmic time: a treap. */
export class JobTree {
  size = 0;
  private root: Tree = undefined;

  /** Infinity when the tree is empty. */
  get shortestLimit(): number {
    return this.root === undefined ? Infinity : this.root.shortest;
  }

  add(entry: Entry): void {
    this.root = insert(this.root, new Node(entry));
    this.size++;
  }

  /** The job must be in the tree. */
  remove(entry: Entry): void {
    this.root = remove(this.root as Node, entry);
    this.size--;
  }

  /** The first job behind `other`, or the first of all. */
  firstBehind(other: Entry | undefined): Entry | undefined {
    let found: Entry | undefined;
    for (let node = this.root; node !== undefined; ) {
      if (other === undefined || precedes(other, node.entry)) {
        found = node.entry;
        node = node.left;
      } else {
        node = node.right;
      }
    }
    return found;
  }

  /** The first job that would reach its limit by `horizon` if it started at `start`. There must be one. */
  firstEndingBy(start: number, horizon: number): Entry {
    for (let node = this.root as Node; ; ) {
      if (node.left !== undefined && start + node.left.shortest <= horizon) node = node.left;
      else if (start + node.entry.limit <= horizon) return node.entry;
      else node = node.right as Node;
    }
  }

  /** Appends every such job to `found`, in order, going no further back than `last`. */
  collectEndingBy(start: number, horizon: number, last: Entry | undefined, found: Entry[]): void {
    collect(this.root, start, horizon, last, found);
  }

  /** The first `most` jobs, in order. */
  entries(most = Infinity): Entry[] {
    return nodesOf(this.root, most, []).map((node) => node.entry);
  }

  /** Restores the order after ranks have changed. The tree keeps its shape, and the jobs change places in it. */
  reorder(): void {
    const nodes = nodesOf(this.root, Infinity, []);
    if (nodes.every((node, at) => at === 0 || precedes(nodes[at - 1].entry, node.entry))) return;
    const sorted = nodes.map((node) => node.entry).sort(inQueueOrder);
    for (let at = 0; at < nodes.length; at++) nodes[at].entry = sorted[at];
    refreshAll(this.root);
  }
}

function insert(tree: Tree, added: Node): Node {
  if (tree === undefined) return added;
  if (added.entry.limit < tree.shortest) tree.shortest = added.entry.limit;
  if (precedes(added.entry, tree.entry)) {
    const child = insert(tree.left, added);
    tree.left = child;
    if (child.weight <= tree.weight) return tree;
    tree.left = child.right;
    child.right = tree.refresh();
    return child.refresh();
  }
  const child = insert(tree.right, added);
  tree.right = child;
  if (child.weight <= tree.weight) return tree;
  tree.right = child.left;
  child.left = tree.refresh();
  return child.refresh();
}

function remove(tree: Node, entry: Entry): Tree {
  if (tree.entry === entry) return join(tree.left, tree.right);
  if (precedes(entry, tree.entry)) tree.left = remove(tree.left as Node, entry);
  else tree.right = remove(tree.right as Node, entry);
  return tree.refresh();
}

function join(front: Tree, back: Tree): Tree {
  if (front === undefined || back === undefined) return front ?? back;
  if (front.weight > back.weight) {
    front.right = join(front.right, back);
    return front.refresh();
  }
  back.left = join(front, back.left);
  return back.refresh();
}

function collect(tree: Tree, start: number, horizon: number, last: Entry | undefined, found: Entry[]): void {
  for (let node = tree; node !== undefined && start + node.shortest <= horizon; node = node.right) {
    collect(node.left, start, horizon, last, found);
    if (last !== undefined && precedes(last, node.entry)) return;
    if (start + node.entry.limit <= horizon) found.push(node.entry);
  }
}

function nodesOf(tree: Tree, most: number, nodes: Node[]): Node[] {
  for (let node = tree; node !== undefined && nodes.length < most; node = node.right) {
    nodesOf(node.left, most, nodes);
    if (nodes.length < most) nodes.push(node);
  }
  return nodes;
}

function refreshAll(tree: Tree): void {
  if (tree === undefined) return;
  refreshAll(tree.left);
  refreshAll(tree.right);
  tree.refresh();
}
