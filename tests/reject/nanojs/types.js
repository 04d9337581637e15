/*@ a :: (int + bool) => int */
function a(x) { return x + 1; }
/*@ b :: ({n: int} + null) => int */
function b(p) { return p.n; }
function c(n) { if (n) { m = 1; } return m; }
/*@ d :: (int) => int */
function d(n) { if (n > 0) return lenght(n); }
function e(n) { return a(1, 2) + n(3); }
function f(n) { assert(n == "one"); ensures(f(n) > 0); if (true) requires(true); }
function g(n) { function h() { return n; } n = 2; return h(); }
/*@ i :: (list[A], {v: int | v && w}) => int */
function i(l, n) { return 0; }
