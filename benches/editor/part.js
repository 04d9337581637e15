/*@ halve# :: ({v: int | v > 0}) => int */
function halve#(n) {
  var s = 0;
  while (s < n) {
    s = s + 2;
  }
  return s / n;
}
