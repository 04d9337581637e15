// Each function has one fault that a careless checker would pass.

// A function that nothing calls may get any argument.
/*@ uncalled :: (int) => void */
function uncalled(n) { assert(n > 0); uncalled(1); }

// What a skipped operand would have shown is not known.
/*@ sure :: (x: int) => {v: bool | x > 0} */
function skipped(x) { var b = x > 5 && sure(x); assert(x > 0); }

// In `ensures`, a parameter has its value on entry.
function reassigned(n) { ensures($result == n); n = n + 1; return n; }

// What is known of a list's first cell says nothing of the rest.
/*@ first :: (list[int]) => list[{v: int | v > 0}] + null */
function first(l) { if (l.data > 0) return l; return null; }

// A callback's precondition binds whoever takes it.
/*@ apply :: ((int) => int, {n: int | true}) => int */
function apply(f, n) { return f(n); }
function inverse(n) { requires(n != 0); return 1 / n; }
function passes() { return apply(inverse, 1); }

// `undefined` is a null too, without making the two tags one.
/*@ nothing :: ({x: null | true}) => void */
function nothing(x) { assert(typeof x == "null"); }

// A recursive call's type argument is not about this call's parameter.
/*@ wrap :: forall A. (A, n: int) => {v: A | true} */
function wrap(x, n) { if (n > 0) assert(wrap(n, n - 1) == n - 1); return x; }
