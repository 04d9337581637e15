-- Walks along lists of small integers: sums, lengths and a table of pairs.
range a b = if a > b then nil else a : range (a + 1) b
table a b = if a > b then nil else (a, a * a % 1009) : table (a + 1) b
sum total l = if elist(l) then total else sum (total + hd(l)) tl(l)
below k n l = if elist(l) then n else below k (if hd(l) < k then n + 1 else n) tl(l)
find key l = if elist(l) then 0 else if fst(hd(l)) = key then snd(hd(l)) else find key tl(l)
rounds k l t total = if k = 0 then total else rounds (k - 1) l t (total + sum k l + below (k % 500) 0 l + find (k % 600) t)
in rounds 200000 (range 1 500) (table 1 500) 0
