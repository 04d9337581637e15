/*@ map :: forall A B. ((A) => B, array [A]) => list [B] */
function map(f, xs) {
  if (empty(xs)) return empty();
  return push(f(top(xs)), map(f, pop(xs)));
}
/*@ id :: forall A. (A) => A */
function id(x) { return x }
function square(n) { return n * n }
function count(n, total) {
  if (n == 0) return total;
  return count(n - 1, total + 1);
}
/*@ main :: ({n: int | n >= 0}) => list[int] */
function main(n) {
  var xs = cons(count(1000000, 0), nil())
  while (n > 0) { xs = cons(n, xs); n = n - 1 }
  return map(square, map(id, xs))
}
