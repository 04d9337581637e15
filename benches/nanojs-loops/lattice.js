// Products, sums and comparisons: counts the points with whole coordinates in an eighth of a ball.

/*@ main :: () => int */
function main() {
  var count = 0, x = 0;
  while (x <= 700) {
    var y = 0;
    while (y <= 700) {
      var z = 0;
      while (z <= 700) {
        if (x * x + y * y + z * z <= 490000) count = count + 1;
        z = z + 1;
      }
      y = y + 1;
    }
    x = x + 1;
  }
  return count;
}
