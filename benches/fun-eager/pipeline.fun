-- Maps, filters and folds with closures, partial applications and composition.
range a b = if a > b then nil else a : range (a + 1) b
map f l = if elist(l) then nil else f hd(l) : map f tl(l)
filter p l = if elist(l) then nil else if p hd(l) then hd(l) : filter p tl(l) else filter p tl(l)
fold f a l = if elist(l) then a else fold f (f a hd(l)) tl(l)
compose f g x = f (g x)
add a b = a + b
round k = fold add 0 (map (compose (add k) (fn x. x * x)) (filter (fn x. x % 3 != 0) (map (add k) (range 1 1000))))
rounds k sum = if k = 0 then sum else rounds (k - 1) (sum + round k)
in rounds 20000 0
