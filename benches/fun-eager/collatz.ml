let rec chain n steps = if n = 1 then steps else chain (if n mod 2 = 0 then n / 2 else (3 * n) + 1) (steps + 1)
let better (a, (p : int)) (b, q) = if q > p then (b, q) else (a, p)
let rec longest n best = if n = 0 then best else longest (n - 1) (better best (n, chain n 0))
let () = Printf.printf "%d\n" (fst (longest 1000000 (1, 0)))
