// Narrowing, refinements inside unions, and a list of records.

/*@ clamp :: (int) => {v: int | v > 0} + string */
function clamp(n) {
  if (n > 0) return n;
  return "none";
}

/*@ total :: (list[{v: int | v > 0}] + null) => {v: int | v >= 0} */
function total(items) {
  if (items == null) return 0;
  assert(items.data != 0);
  return items.data + total(items.next);
}

/*@ main :: (int, int) => int */
function main(a, b) {
  var items = null;
  var first = clamp(a);
  if (typeof first == "number") items = {data: first, next: items};
  if (b >= 1 && b != 5) items = {next: items, data: b};
  return 60 / (total(items) + 1);
}
