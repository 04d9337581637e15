/*@ type point {x: int} */
/*@ getX :: (point) => int */
function getX(p) { return p.x; }

/*@ kind :: (top) => string */
function kind(x) { return typeof x; }

/*@ adder :: (int) => (int) => int */
function adder(n) {
  /*@ add :: (int) => int */
  function add(m) { return n + m; }
  return add;
}

var big = 4611686018427387904 * 4;

/*@ main :: () => top */
function main() {
  var same = {};
  return {
    wide: getX({y: true, x: 3}) + getX({x: 4}),
    euclid: {q: -7 / 2, r: -7 % 2},
    big: big,
    kinds: cons(kind(big), cons(kind("a"), cons(kind(null), cons(kind(same), cons(kind(kind), cons(kind(1 < 2), nil())))))),
    equal: same == same && same != {} && "a" == 'a' && kind == kind && undefined == null,
    closure: adder(2)(3)
  };
}
