// The shapes that the rule sheets work through: a branch's phi variable, function subtyping, and instantiation.

/*@ magnitude :: ({x: int | true}) => {v: int | v >= 0} */
function magnitude(x) {
  var r = x;
  if (x < 0) { r = 0 - x };
  return r
}

/*@ through :: ((({z: int | z >= 0}) => {v: int | v >= z}), int) => {v: int | v >= 0} */
function through(f, x) { return f(magnitude(x)); }

/*@ twice :: ({x: int | true}) => {v: int | v = x + x} */
function twice(x) { return x + x }

/*@ same :: forall A. (A) => A */
function same(x) { return x }

/*@ main :: (int) => {v: int | v >= 0} */
function main(x) { return same(through(twice, x)); }
