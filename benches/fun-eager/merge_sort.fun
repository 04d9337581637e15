-- Sorts lists of pseudo-random numbers, and sums a hash of each result.
random n seed = if n = 0 then nil else seed : random (n - 1) ((seed * 1103515245 + 12345) % 2147483648)
evens l = if elist(l) then nil else hd(l) : odds tl(l)
odds l = if elist(l) then nil else evens tl(l)
merge a b =
  if elist(a) then b
  else if elist(b) then a
  else if hd(a) <= hd(b) then hd(a) : merge tl(a) b
  else hd(b) : merge a tl(b)
sort l = if elist(l) or elist(tl(l)) then l else merge (sort (evens l)) (sort (odds l))
hash h l = if elist(l) then h else hash ((h * 31 + hd(l)) % 1000000007) tl(l)
rounds k sum = if k = 0 then sum else rounds (k - 1) (sum + hash 0 (sort (random 20000 k)))
in rounds 50 0
