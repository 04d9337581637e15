-- Counts the solutions of n-queens, with the queens placed so far in a list.
safe q d l = elist(l) or (hd(l) != q and hd(l) != q + d and hd(l) != q - d and safe q (d + 1) tl(l))
try n row q placed =
  if q > n then 0
  else (if safe q 1 placed then solve n (row + 1) (q : placed) else 0) + try n row (q + 1) placed
solve n row placed = if row = n then 1 else try n row 1 placed
in solve 12 0 nil
