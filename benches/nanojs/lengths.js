// Lengths through recursive list functions, with no written qualifier.

/*@ append :: forall A. (a: list[A], b: list[A]) => {v: list[A] | len(v) = len(a) + len(b)} */
function append(a, b) {
  if (isEmpty(a)) return b;
  return cons(safehead(a), append(safetail(a), b));
}

/*@ copies :: (int, int) => list[int] */
function copies(count, item) {
  if (count <= 0) return nil();
  return cons(item, copies(count - 1, item));
}

/*@ main :: (int, int) => int */
function main(a, b) {
  var both = append(copies(a % 4 + 1, 2), copies(b % 3, 5));
  assert(length(both) > 0);
  return 10 / both[length(both) - 1];
}
