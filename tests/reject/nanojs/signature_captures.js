// A signature captures an outer variable wherever none of its own names hides that variable.
var v = 1, k = 1, hidden = 1;

/*@ f :: ({x: int | x > v}) => int */
function f(x) { return x; }

/*@ g :: ({x: int | x > k}, (k: int) => {r: int | r > k}) => int */
function g(x, h) { return x; }

/*@ own :: (hidden: int) => {int | v = hidden} */
function own(x) { return x; }

v = 2;
k = 2;
hidden = 2;
