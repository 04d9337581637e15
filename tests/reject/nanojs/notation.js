/*@ later :: ({v = b}, b: int) => int */
function later(a, b) { return a; }

/*@ keep :: forall A. (A) => A */
function keep(x) { return x; }

/*@ instances :: (int, list[(int) => int]) => int */
function instances(n, fs) {
  keep[int, int](n);
  keep[bool](n);
  return fs[nowhere](n);
}

/*@ phis :: (bool) => void */
function phis(b) {
  if [r: int] (b) r = 1; else r = true;
  if [s] (b) s = 1;
  if [keep, r, r] (b) skip;
}

/*@ casts :: (top) => int */
function casts(x) { return Cast(x, list int)[0]; }

/*@ repeated :: (n: int, {n: int | n > 0}, {v: int | v > 0}, {v: int | v > 0}) => bool */
function repeated(a, b, c, d) { return a; }
