// Contracts: division by repeated subtraction, and a greatest common divisor.

function remainder(a, b) {
  requires(a >= 0 && b > 0);
  ensures(0 <= $result && $result < b);
  var rest = a;
  while (rest >= b) {
    invariant(rest >= 0);
    rest = rest - b;
  }
  return rest;
}

function gcd(a, b) {
  requires(a > 0 && b >= 0);
  ensures($result > 0);
  if (b == 0) return a;
  return gcd(b, remainder(a, b));
}

function main(a, b) {
  if (a < 0) a = 0 - a;
  if (b < 0) b = 0 - b;
  return 100 / gcd(a + 1, b);
}
