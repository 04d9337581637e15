/*@ type stack {depth: int} */
/*@ measure isOpen :: (stack) => bool */
/*@ measure size :: (stack) => int */
/*@ invariant {s: stack | size(s) >= 0} */
/*@ open :: () => {s: stack | isOpen(s)} */
/*@ grow :: ({s: stack | (isOpen s)}) => {t: stack | [isOpen(t); size(t) = size(s) + 1]} */
/*@ shrink :: ({s: stack | ? isOpen([s]) && size(s) > 0}) => stack */
/*@ qualif Unused(v: int): v < (len elsewhere) */

/*@ main :: (int) => void */
function main(n) {
  var s = grow(open());
  while (n > 0) { s = grow(s); n = n - 1; }
  shrink(s);
}
