/**
 * For each of the ascending `shares`, the value below which that share of the values lie, interpolated between the two
 * nearest (the default of R and NumPy). It takes linear time, by selection, and reorders `values`.
 *
 * `lowest` stands for further values, all alike and none larger than the rest. There must be a value of some kind.
 */
export function quantiles(values: Float64Array, shares: readonly number[], lowest = { value: 0, count: 0 }): number[] {
  // No value before this place is larger than one after it.
  let settled = 0;
  const ranked = (rank: number): number => {
    const place = rank - lowest.count;
    if (place < 0) return lowest.value;
    select(values, place, place < settled ? 0 : settled);
    settled = place;
    return values[place];
  };
  return shares.map((share) => {
    const position = (lowest.count + values.length - 1) * share;
    const below = ranked(Math.floor(position));
    return Number.isInteger(position) ? below : below + (position % 1) * (ranked(Math.ceil(position)) - below);
  });
}

/** Hoare's selection: puts the value of that rank in its place, with none larger before it and none smaller after. */
function select(values: Float64Array, rank: number, from: number): void {
  let low = from;
  let high = values.length - 1;
  // A pivot from a scrambled place keeps sorted and periodic input from taking quadratic time.
  for (let round = 1; low < high; round++) {
    const pivot = values[low + ((Math.imul(round, 0x9e3779b1) >>> 1) % (high - low + 1))];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const swapped = values[left];
      values[left++] = values[right];
      values[right--] = swapped;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
}
