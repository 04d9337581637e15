/* @ a :: (int) => int */
// @ b :: (int) => int
//@ type positive {v: int | v > 0}
/**@ measure size :: (int) => int */
/**
 * @ c :: (int) => int
 */
//@ requires x > 0

/**
 * None of these is nearly an annotation.
 * @param {number} x
 * @type {number}
 * @requires module:maths
 * @author someone@example.org
 */
/* d :: (int) => int */
// /*@ d :: (int) => int */
var text = "/* @ d :: (int) => int */";

/*@ absolut :: (int) => {v: int | v >= 0} */
function absolute(x) { return x; }

/*@ renamed :: (int) => int */
function other(x) {
  /*@ other :: (int) => int */
  return used(x);
}

/*@ used :: (int) => int */
/*@ unused :: (int) => int */
