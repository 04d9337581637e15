-- Builds the list of all the subsets of 1..n, and counts those whose sum is a multiple of 7.
prefix x l rest = if elist(l) then rest else prefix x tl(l) ((x : hd(l)) : rest)
subsets n = if n = 0 then [nil] else let smaller = subsets (n - 1) in prefix n smaller smaller
sum s l = if elist(l) then s else sum (s + hd(l)) tl(l)
count k l = if elist(l) then k else if sum 0 hd(l) % 7 = 0 then count (k + 1) tl(l) else count k tl(l)
rounds k total = if k = 0 then total else rounds (k - 1) (total + count 0 (subsets (14 + k % 3)))
in rounds 200 0
