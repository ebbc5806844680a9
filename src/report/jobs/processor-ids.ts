/** Half-open ranges of processor ids, ascending, with gaps between them. */
export type Ranges = [from: number, to: number][];

export function sizeOf(ranges: Ranges): number {
  return ranges.reduce((sum, [from, to]) => sum + to - from, 0);
}

/** Puts any ranges in order, and makes one of those that touch. */
export function joined(ranges: Ranges): Ranges {
  const result: Ranges = [];
  for (const [from, to] of ranges.toSorted(([one], [other]) => one - other)) {
    const last = result.at(-1);
    if (last !== undefined && last[1] >= from) last[1] = Math.max(last[1], to);
    else result.push([from, to]);
  }
  return result;
}

/** The free processors of a machine. A job takes those with the lowest ids. */
export class FreeProcessors {
  private readonly free: Ranges;

  constructor(processors: number) {
    this.free = [[0, processors]];
  }

  take(width: number): Ranges {
    const taken: Ranges = [];
    let emptied = 0;
    for (let needed = width; needed > 0; ) {
      const range = this.free[emptied];
      if (!range) throw new Error('the schedule uses more processors than the machine has');
      const size = Math.min(needed, range[1] - range[0]);
      taken.push([range[0], range[0] + size]);
      range[0] += size;
      needed -= size;
      if (range[0] === range[1]) emptied++;
    }
    this.free.splice(0, emptied);
    return taken;
  }

  /** The lowest between two ids, or as many as are free there. */
  takeWithin(width: number, from: number, until: number): Ranges {
    const { free } = this;
    const taken: Ranges = [];
    let at = Math.max(0, this.placeOf(from) - 1);
    for (let needed = width; needed > 0 && at < free.length && free[at][0] < until; ) {
      const [low, high] = free[at];
      const first = Math.max(low, from);
      const end = Math.min(high, until, first + needed);
      if (first >= end) {
        at++;
        continue;
      }
      const rest: Ranges = [];
      if (low < first) rest.push([low, first]);
      if (end < high) rest.push([end, high]);
      free.splice(at, 1, ...rest);
      taken.push([first, end]);
      needed -= end - first;
    }
    return taken;
  }

  release(ranges: Ranges): void {
    const { free } = this;
    for (const [from, to] of ranges) {
      const after = this.placeOf(from);
      const joinsLeft = after > 0 && free[after - 1][1] === from;
      const joinsRight = after < free.length && free[after][0] === to;
      const merged: Ranges[number] = [joinsLeft ? free[after - 1][0] : from, joinsRight ? free[after][1] : to];
      free.splice(after - Number(joinsLeft), Number(joinsLeft) + Number(joinsRight), merged);
    }
  }

  /** How many free ranges begin below an id. */
  private placeOf(id: number): number {
    let [after, high] = [0, this.free.length];
    while (after < high) {
      const middle = (after + high) >> 1;
      if (this.free[middle][0] < id) after = middle + 1;
      else high = middle;
    }
    return after;
  }
}

/** As Batsim writes them: "1-3 5 7". */
export function rangesText(ranges: Ranges): string {
  return ranges.map(([from, to]) => (to - from === 1 ? from : `${from}-${to - 1}`)).join(' ');
}
