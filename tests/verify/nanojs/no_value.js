// A predicate with no value does not hold. Only the functions whose names end in `Wrong` fail.

function guarded(n) { requires(n == 0 || 10 / n > 0); return 0; }
function unguarded(n) { requires(10 / n > 0 || n == 0); return 10 / n; }
function callGuarded() { return guarded(0); }
function callUnguardedWrong() { return unguarded(0); }

function resultWrong(n) { ensures(10 / n == 10 / n); return 0; }

function loopWrong(n) {
  while (false) { invariant(1 % n == 1 % n); }
}

/*@ optional :: (low: int + null, {v: int + null | v > low || v = null || low = null}) => int */
function optional(low, x) { return 0; }
function callOptional() { return optional(1, 2) + optional(1, null) + optional(null, 0); }

/*@ ordered :: ({v: int + bool | v > 0 || v <= 0}) => int */
function ordered(x) { return 0; }
function callOrderedWrong() { return ordered(1) + ordered(true); }

/*@ either :: (x: int + null, {y: int + null | x > 0 || y > 0}) => int */
function either(x, y) { return 0; }
function callEither() { return either(1, null) + either(null, 1) + either(0, 1); }
function callEitherWrong() { return either(null, 0); }
