// Euclid's algorithm inside two loops: counts the pairs of numbers with no common factor.

/*@ gcd :: ({v: int | v >= 0}, {v: int | v >= 0}) => int */
function gcd(a, b) {
  while (b > 0) {
    var rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

/*@ main :: () => int */
function main() {
  var count = 0, n = 1;
  while (n < 5000) {
    var k = 1;
    while (k <= n) {
      if (gcd(n, k) == 1) count = count + 1;
      k = k + 1;
    }
    n = n + 1;
  }
  return count;
}
