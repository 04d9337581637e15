-- Infinite lists: primes by repeated filtering, and Hamming's numbers defined by themselves.
from n = n : from (n + 1)
without p l = if hd(l) % p = 0 then without p tl(l) else hd(l) : without p tl(l)
sieve l = hd(l) : sieve (without hd(l) tl(l))
scale k l = k * hd(l) : scale k tl(l)
union a b =
  if hd(a) < hd(b) then hd(a) : union tl(a) b
  else if hd(b) < hd(a) then hd(b) : union a tl(b)
  else hd(a) : union tl(a) tl(b)
hamming = 1 : union (scale 2 hamming) (union (scale 3 hamming) (scale 5 hamming))
nth n l = if n = 0 then hd(l) else nth (n - 1) tl(l)
in nth 4000 (sieve (from 2)) + nth 500000 hamming
