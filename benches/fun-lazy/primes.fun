-- An infinite list of primes, which is defined by trial division by itself.
primes = 2 : from 3
from n = if prime n primes then n : from (n + 2) else from (n + 2)
prime n l = hd(l) * hd(l) > n or (n % hd(l) != 0 and prime n tl(l))
nth k l = if k = 0 then hd(l) else nth (k - 1) tl(l)
in nth 70000 primes
