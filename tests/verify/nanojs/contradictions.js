// Each function is proved, and each but the last only because something trusted is contradictory.

/*@ impossible :: () => {v: int | v > 0 && v < 0} */
/*@ below :: (x: int) => {v: int | 0 <= v && v < x} */
/*@ box :: () => {inside: {v: int | false}} */
/*@ invariant {v: int | v != 13} */

function assumed(x) { requires(x > 0); assume(x < 0); assume(false); return 1 / 0; }
function renamed() { var take = assume; take(false); return 1 / 0; }
function called() { return impossible() / 0; }
function calledBadly() { return below(0) / 0; }
function inField() { return box().inside / 0; }
function broken() { var unlucky = 13; return 1 / 0; }

/*@ apply :: (() => {v: int | false}) => int */
function apply(f) { return f() / 0; }
function passed() { return apply(impossible); }

function consistent(x) { assume(x > 0); return 1 / (below(x) + 1); }
