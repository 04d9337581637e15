// Nothing that the notation writes is assumed until it is proved. Each function has one error.

/*@ type positive {v > 0} */

/*@ wrongBranch :: (int) => int */
function wrongBranch(n) {
  if [r: {v >= 0}] (n < 0) r = n; else r = n;
  return r;
}

/*@ throughAName :: (int) => int */
function throughAName(n) {
  if [r: positive] (n > 0) r = n; else r = 0;
  return 10 / r;
}

/*@ forgotten :: (bool) => void */
function forgotten(b) {
  if [r: {v > 0}] (b) r = 1; else r = 2;
  assert(r <= 2);
}

/*@ onlyBranch :: (int) => int */
function onlyBranch(n) {
  if [n: {v > 5}] (n < 0) return 0;
  return n;
}

/*@ wrongTag :: (int + string) => int */
function wrongTag(x) { return Cast(x, int); }

/*@ wrongRefinement :: (int) => int */
function wrongRefinement(n) { return 10 / Cast(n, positive); }

/*@ keep :: forall A. (A) => A */
function keep(x) { return x; }

/*@ wrongInstance :: (int) => int */
function wrongInstance(n) { return 10 / keep[{v != 0}](n); }
