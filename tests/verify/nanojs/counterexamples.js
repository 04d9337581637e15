// The assumptions leave one counterexample for each claim.

function same(x) { return x; }
function call(a) { requires(a == 7); assert(same(a) != 3); }
function stored() { var r = same(1); assert(r != 2); }

/*@ bare :: ({v: int | true}) => {x: int} */
function bare(n) { return {x: n}; }
function fieldOfCall() { return 1 / bare(4).x; }

/*@ fields :: ({x: {v: int | v = 5}, y: int}) => int */
function fields(p) { return 10 / (p.x - p.y); }

/*@ element :: ({l: list[int] | len(l) > 1}) => int */
function element(l) { return 10 / l[1]; }

/*@ needs :: ({x: int}) => void */
function needs(p) { requires(p.x != 6); }
/*@ contract :: ({inner: {x: int}}) => void */
function contract(q) { needs(q.inner); }
