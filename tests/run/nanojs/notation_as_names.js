// The notation's words are names too, and `a[i](x)` calls an element.

/*@ type array {v: int | v > 0} */

function Cast(a, b) { return a - b; }
function list(n) { ensures($result == 0); return 0; }
function skip(n) { return n + 1; }

/*@ main :: () => int */
function main() {
  var steps = cons(skip, nil()), i = 0, int = 3, μX = 1;
  skip
    (1);
  return Cast(steps[i](10), int) + steps[list(7)](μX);
}
