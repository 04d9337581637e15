/*@ pick :: (items: list[int], {i: int | i = 3}) => int */
function pick(items, i) {
  assume(length(items) == 3);
  return items[i];
}

function share(total, people) {
  requires(total == 12 && people >= 0);
  return total / people;
}

function countDown(n) {
  requires(n == 1);
  while (n > 0) {
    invariant(n >= 0 && n <= 1);
    n = n - 2;
  }
}

/*@ unreachable :: ({n: int | n > 0 && n < 0}) => {v: int | false} */
function unreachable(n) { return n; }
