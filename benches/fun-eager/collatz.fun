-- Finds the longest Collatz chain, carrying its start and its length in a pair.
chain n steps = if n = 1 then steps else chain (if n % 2 = 0 then n / 2 else 3 * n + 1) (steps + 1)
better (a, p) (b, q) = if q > p then (b, q) else (a, p)
longest n best = if n = 0 then best else longest (n - 1) (better best (n, chain n 0))
in fst(longest 1000000 (1, 0))
