/** Half-open ranges of processor ids, ascending, with gaps between them. */
export type Ranges = [from: number, to: number][];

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

  clone(): FreeProcessors {
    const twin = new FreeProcessors(0);
    twin.free.length = 0;
    for (const [from, to] of this.free) twin.free.push([from, to]);
    return twin;
  }

  release(ranges: Ranges): void {
    const { free } = this;
    for (const [from, to] of ranges) {
      let [after, high] = [0, free.length];
      while (after < high) {
        const middle = (after + high) >> 1;
        if (free[middle][0] < from) after = middle + 1;
        else high = middle;
      }
      const joinsLeft = after > 0 && free[after - 1][1] === from;
      const joinsRight = after < free.length && free[after][0] === to;
      const merged: Ranges[number] = [joinsLeft ? free[after - 1][0] : from, joinsRight ? free[after][1] : to];
      free.splice(after - Number(joinsLeft), Number(joinsLeft) + Number(joinsRight), merged);
    }
  }
}

/** As Batsim writes them: "1-3 5 7". */
export function rangesText(ranges: Ranges): string {
  return ranges.map(([from, to]) => (to - from === 1 ? from : `${from}-${to - 1}`)).join(' ');
}
