// Each form of the rule sheets' notation, in a program that is proved.

/*@ twice :: (f: ({n: int | n > 0}) => {v > n}, {k: int | k > 0}) => {v >= k + 2} */
function twice(f, k) { return f(f(k)); }

/*@ same :: (s: string, {v = s}) => {v = s} */
function same(s, t) { return t; }

/*@ isSmall :: (n: int) => {v <=> n < 10} */
function isSmall(n) { return n < 10; }

/*@ first :: ({len v > 0}) => top */
function first(l) { return l[0]; }

/*@ corner :: ({rows: array list {v > 0} | len rows > 0}) => {v > 0} */
function corner(rows) { return head(rows[0]); }

/*@ digit :: ({n: int | 0 <= n ∧ n < 10 /\ ¬(n = 5)}) => {v < 5 ∨ v = 6 \/ v > 6} */
function digit(n) { return n; }

/*@ orZero :: (x: int ∪ string ∪ bool) => int */
function orZero(x) {
  if (typeof x == "number") { skip } else x = 0;
  skip;
  return x;
}

/*@ unclosed :: (n: int) => {v > n}
function unclosed(n) { return n + 1; } // this */ ends nothing

/*@ second :: forall A B. (A, B) => B */
function second(a, b) { return b; }

/*@ instances :: (n: int) => {v > n} */
function instances(n) {
  assert(second[bool, int](true, 1) > 0);
  return second[list int, {v > n}](nil[int](), n + 1);
}

/*@ half :: (isNumber: bool, {x: {v > 0} + string | isNumber <=> ttag(x) = "number"}) => {v >= 0} */
function half(isNumber, x) {
  if (isNumber) return Cast(x, {v > 0}) / 2;
  return 0;
}

/*@ order :: (int, int) => {v >= 0} */
function order(a, b) {
  if [low: {v <= high}, high :: int, sum] (a < b) { low = a; high = b; sum = 1; } else { low = b; high = a; sum = 2; }
  assert(sum > 0);
  return high - low;
}

// With no refinement, the join stays exact.
/*@ sign :: (n: int) => {v * n >= 0} */
function sign(n) {
  if [s: int] (n < 0) s = -1; else s = 1;
  return s;
}
