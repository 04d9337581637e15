// A refinement flows through a polymorphic fold and a nested function.

/*@ fold :: forall A. (int, int, A, (int, A) => A) => A */
function fold(from, to, state, step) {
  if (from < to) return fold(from + 1, to, step(from, state), step);
  return state;
}

/*@ abs :: (x: int) => {v: int | v >= 0 && v >= x} */
function abs(x) {
  if (x < 0) return -x;
  return x;
}

/*@ main :: (int, int) => {v: int | v >= 1} */
function main(count, offset) {
  var shift = abs(offset);
  /*@ add :: (int, int) => int */
  function add(i, total) {
    assert(i >= 0 && i < count);
    return total + i + shift;
  }
  return fold(0, count, 1, add);
}
