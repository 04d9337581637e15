/*@ keep :: forall A. (A) => A */
function keep(x) { return x; }

/*@ main :: () => top */
function main() {
  var isNumber = pos() > 0;
  var x = "none";
  if [x, n: {v > 0}] (isNumber) { x = 20; n = 2; } else { n = 1; }
  return {quotient: keep[int](Cast(x, int)) / n, absent: {a: 1}.b};
}
