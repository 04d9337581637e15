// Each claim is false, and would follow from a fact that holds of something else.

// The built-in functions keep their own `int` and `list`.
/*@ type int {v: number | v > 0} */
/*@ type list[A] {data: {v: number | v > 0}, next: list[A] + null} */
function ownInt() { return 1 / random(); }
function ownList() { var rest = cons(1, cons(0, null)).next; if (rest != null) return 1 / rest.data; }

// An invariant is about its own type only.
/*@ measure isChecked :: (top) => bool */
/*@ invariant {v: {flag: bool} | isChecked(v)} */
/*@ sameType :: ({flag: bool, other: string}) => {v: top | isChecked(v)} */
function sameType(p) { return p; }
/*@ otherType :: ({flag: string}) => {v: top | isChecked(v)} */
function otherType(p) { return p; }

// Giving up on the dead member of `a` does not prove `z`.
/*@ type grow[A] {n: grow[{v: A | v != null}] + null} */
/*@ skipped :: ({a: {v: grow[number] | false} + null, z: number}) => {a: grow[int] + null, z: int} */
function skipped(p) { return p; }
