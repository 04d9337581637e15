// What SSA form and ANF must keep: captures, contracts, narrowing, and the order of evaluation.

var base = 1;
base = base + 1;
var t0 = 5, n1 = 7;

function evens(n) {
  requires(n >= 0);
  ensures($result >= 0 && n >= 0);
  var total = 0, spare;
  while (n > 0) {
    invariant(n >= 0 && total >= 0);
    if (n % 2 == 0) total = total + n;
    n = n - 1;
    var spare;
  }
  n = -1;
  return total;
}

/*@ capture :: (bool, int) => int */
function capture(b, n) {
  var seen = 0;
  if (b) {
    n = n + 1;
    /*@ above :: () => {v: int | v > n} */
    function above() { return n + 1; }
    seen = above();
  }
  return seen + n * base;
}

/*@ hoisted :: (bool, int) => int */
function hoisted(b, n) {
  if (b) {
    n = 2 * n;
    /*@ late :: () => int */
    function late() { return n; }
  }
  return late();
}

/*@ narrow :: ({item: int} + null, int) => int */
function narrow(box, n) {
  if (typeof n == "string") skip; else found = 0;
  if (n + 1 > 0 && box != null && box.item > 0) found = box.item;
  if (n != 0 && 12 / n > 2 || n == 0) found = found + 100;
  return found;
}

/*@ swap :: (int, int) => int */
function swap(a, b) {
  var i = 0;
  while (i < 3) { var kept = a; a = b; b = kept; i = i + 1; }
  if [a: {v >= b}] (a < b) { a = b; i = 0; }
  assert(a >= b);
  return 100 * a + 10 * b + i;
}

/*@ main :: () => top */
function main() {
  var first = random() - random(), second = first < 0 || random() < 0;
  return {
    order: {first: first, second: second, third: random()},
    captures: capture(true, t0) + capture(false, n1) + hoisted(true, 3) + hoisted(false, 4),
    narrowed: narrow(null, 0) + narrow({item: 3}, 9),
    evens: evens(6),
    swapped: swap(1, 2)
  };
}
