// Recursive types with no name, and fields that an object is known to lack.

/*@ last :: forall A. (μX.{item: A, rest: X ∪ null}) => A */
function last(cell) {
  var rest = cell.rest;
  if (rest == null) return cell.item;
  return last(rest);
}

/*@ root :: (μ T. {key: {v > 0}, kids: null + μL.{tree: T, more: L + null}}) => {v > 0} */
function root(tree) {
  var kids = tree.kids;
  if (kids == null) return tree.key;
  return root(kids.tree);
}

/*@ absent :: (bool) => undefined */
function absent(b) {
  var point = {x: 1, inner: {y: 2}};
  if (b) point = {x: 2, inner: {y: 3}, z: 4};
  var alias = point.inner;
  /*@ read :: () => undefined */
  function read() { return alias.x; }
  assert(typeof point.w == "undefined");
  return read();
}

assert(last({item: 1, rest: {item: 2, rest: null}}) > 0);
