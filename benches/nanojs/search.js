// Binary search, with a loop whose invariant is inferred.

/*@ search :: (items: list[int], int) => {v: int | -1 <= v && v < len(items)} */
function search(items, wanted) {
  var low = 0, high = length(items);
  while (low < high) {
    var middle = (low + high) / 2;
    if (items[middle] == wanted) return middle;
    if (items[middle] < wanted) low = middle + 1; else high = middle;
  }
  return -1;
}

/*@ upTo :: (int, int) => list[int] */
function upTo(from, to) {
  if (from >= to) return nil();
  return cons(from, upTo(from + 1, to));
}

/*@ main :: (int, int) => int */
function main(size, wanted) {
  return search(upTo(0, size % 8), wanted);
}
