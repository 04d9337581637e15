// One member's invariants are enough, and that of `box[bool]` says nothing of an integer.
/*@ type gain int */
/*@ type loss int */
/*@ type box[A] A */
/*@ invariant {v: gain | v > 0} */
/*@ invariant {v: loss | v < 0} */
/*@ invariant {v: box[bool] | v = true} */

/*@ main :: (gain + loss, box[int]) => int */
function main(change, total) {
  return total / change;
}
