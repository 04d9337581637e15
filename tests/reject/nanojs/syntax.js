/*@ f : (int) => int */
function f(n) {
  for (var i = 0; i < n; i++) { }
  n += 1;
  if (n !== 2) return 1;
  return n > 0 ? 1 : 2;
}
/*@ g :: (int) => {v >= } */
function h(n) {
  n--;
  ++n;
  return n++;
}
