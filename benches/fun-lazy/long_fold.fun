-- One long pipeline, whose accumulator goes through a function argument.
from n = n : from (n + 1)
take n l = if n = 0 or elist(l) then nil else hd(l) : take (n - 1) tl(l)
map f l = if elist(l) then nil else f hd(l) : map f tl(l)
filter p l = if elist(l) then nil else if p hd(l) then hd(l) : filter p tl(l) else filter p tl(l)
fold f a l = if elist(l) then a else fold f (f a hd(l)) tl(l)
larger a b = if a > b then a else b
numbers n = take n (filter (fn x. x % 3 != 0) (map (fn x. x * x % 1000003) (from 1)))
in fold (fn a. fn x. (a * 31 + x) % 1000000007) 0 (numbers 4000000) + fold larger 0 (numbers 3000000)
