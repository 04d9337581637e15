// Each function that is passed around here loses a fact that its user needs.

// A closure from an earlier call has that call's `n`.
/*@ descend :: (int, () => int) => int */
function descend(n, earlier) {
  /*@ own :: () => int */
  function own() { return n; }
  if (n > 0) return descend(n - 1, own);
  assert(earlier() == n);
  return 0;
}

/*@ inverse :: ({v: int | v > 0}) => int */
function inverse(x) { return 1 / x; }
function one(x) { return 1; }

// Where branches meet, either function's precondition must hold.
/*@ either :: (int) => int */
function either(n) {
  var f = one;
  if (n > 0) f = inverse;
  return f(0);
}

// The type argument covers what the returned function is given later.
/*@ second :: forall A. (A) => (A) => A */
function second(a) {
  /*@ same :: (A) => A */
  function same(b) { return b; }
  return same;
}
function divides() { return 1 / second(1)(0); }
