const DIGITS = 2 ** 16;
/** Which quarter of a double holds its lowest bits. */
const LOWEST = new Uint16Array(Float64Array.of(1).buffer)[3] === 0 ? 3 : 0;

/** A stable sort by one quarter of each double. It is skipped where all are alike, as whole numbers' low bits are. */
function sortedBy(quarter: number, digits: Uint16Array, order: Int32Array): Int32Array {
  const next = new Int32Array(DIGITS + 1);
  for (let at = 0; at < order.length; at++) next[digits[4 * at + quarter] + 1]++;
  if (next[digits[quarter] + 1] === order.length) return order;
  for (let digit = 1; digit < DIGITS; digit++) next[digit] += next[digit - 1];
  const sorted = new Int32Array(order.length);
  for (let at = 0; at < order.length; at++) sorted[next[digits[4 * order[at] + quarter]]++] = order[at];
  return sorted;
}

/**
 * Twice each value's distance from the middle rank, with equal values at their mean rank. None may be below 0: such
 * doubles are in the order of their bits, so a radix sort ranks them in linear time.
 */
export function centredRanks(values: Float64Array): Float64Array {
  const { length } = values;
  const digits = new Uint16Array(values.buffer, values.byteOffset, 4 * length);
  let order: Int32Array = new Int32Array(length);
  for (let at = 0; at < length; at++) order[at] = at;
  for (let quarter = 0; quarter < 4; quarter++) order = sortedBy(quarter ^ LOWEST, digits, order);
  const ranks = new Float64Array(length);
  for (let first = 0, end = 0; first < length; first = end) {
    do end++;
    while (end < length && values[order[end]] === values[order[first]]);
    for (let at = first; at < end; at++) ranks[order[at]] = first + end - length;
  }
  return ranks;
}

export function countUpTo(ascending: ArrayLike<number>, value: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ascending[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}
