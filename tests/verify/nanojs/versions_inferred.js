// Inference finds these in SSA form and in ANF too, where the claims are taken apart and temporaries abound.

/*@ doubled :: (int) => void */
function doubled(n) {
  var i = 0, s = 0;
  while (i < n) { i = i + 1; s = s + 2; }
  assert(s == 2 * i);
}

/*@ crowded :: (int, int, int, int) => void */
function crowded(a, b, c, d) {
  var limit = pos(), i = 0;
  var noise = a * 2 + b * 3 + c * 4 + d * 5 + a * 6 + b * 7;
  while (i < limit) i = i + 1;
  assert(i == limit);
}
