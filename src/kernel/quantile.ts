/**
 * The value below which `share` of the values lie, interpolated between the two nearest (the default of R and NumPy).
 * It takes linear time, by selection, and reorders `values`. NaN if there are none.
 */
export function quantile(values: Float64Array, share: number): number {
  if (values.length === 0) return NaN;
  const position = (values.length - 1) * share;
  const rank = Math.floor(position);
  select(values, rank);
  if (position === rank) return values[rank];
  let next = Infinity;
  for (let at = rank + 1; at < values.length; at++) if (values[at] < next) next = values[at];
  return values[rank] + (position - rank) * (next - values[rank]);
}

/** Hoare's selection: puts the value of that rank in its place, with none larger before it and none smaller after. */
function select(values: Float64Array, rank: number): void {
  let low = 0;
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
