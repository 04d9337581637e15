// The invariant of `box[int]` keeps 0 out.
/*@ type box[A] A */
/*@ invariant {v: box[int] | v > 0} */

/*@ main :: (box[int]) => int */
function main(size) {
  return 100 / size;
}
