/** A binary search among `count` ascending values. Gives how many of them are at most `limit`. */
export function countUpTo(limit: number, count: number, valueAt: (index: number) => number): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (valueAt(middle) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Of pieces that start at the first `count` of `starts`, the one that holds `position`, or else the first. */
export const pieceAt = (starts: ArrayLike<number>, position: number, count = starts.length): number =>
  Math.max(0, countUpTo(position, count, (index) => starts[index]) - 1);
