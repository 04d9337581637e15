// Each member keeps 0 out in its own way, and none is shown to admit it.
/*@ measure m :: (int) => int */
/*@ type gain int */
/*@ type loss int */
/*@ invariant {v: gain | v > 0} */
/*@ invariant {v: loss | v < 0} */

/*@ main :: (gain + loss + {v: int | v > m(v) * m(v)}) => int */
function main(change) {
  return 100 / change;
}
