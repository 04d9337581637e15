// The position of a list's least element. Nothing says why the indices are in bounds: cairn infers it.

/*@ scan :: (list[int], int, int) => int */
function scan(items, best, i) {
  if (i < length(items)) {
    if (items[i] < items[best]) {
      best = i;
    }
    return scan(items, best, i + 1);
  }
  return best;
}

/*@ minIndex :: ({items: list[int] | len(items) > 0}) => {v: int | 0 <= v && v < len(items)} */
function minIndex(items) {
  return scan(items, 0, 0);
}

/*@ main :: (int, int, int) => int */
function main(a, b, c) {
  return minIndex(cons(a, cons(b, cons(c, nil()))));
}
