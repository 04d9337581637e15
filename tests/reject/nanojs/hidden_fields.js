// In each function the object may have a field `b` that its type hides.

/*@ parameter :: ({a: int}) => undefined */
function parameter(o) { return o.b; }

/*@ joined :: (bool) => undefined */
function joined(c) {
  var o = {a: 1};
  if (c) o = {a: 1, b: 2};
  return o.b;
}

/*@ looped :: (int) => void */
function looped(n) {
  var o = {a: 1};
  while (n > 0) { assert(o.b == undefined); o = {a: 1, b: 2}; }
}

/*@ nested :: ({a: int}) => undefined */
function nested(p) { return {inner: p}.inner.b; }

/*@ widened :: (bool) => undefined */
function widened(c) {
  if [o: {a: int}] (c) o = {a: 1, b: 2}; else o = {a: 1, b: 3};
  return o.b;
}

/*@ cast :: () => undefined */
function cast() { return Cast({a: 1, b: 2}, {a: int}).b; }
