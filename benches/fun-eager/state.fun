-- Functions that return closures: a state monad that labels a list and sums the labels.
unit x = fn s. (x, s)
bind m f = fn s. let r = m s in f fst(r) snd(r)
get = fn s. (s, s)
put s = fn old. (0, s)
fresh = bind get (fn n. bind (put ((n * 7 + 1) % 1000003)) (fn done. unit n))
label k total = if k = 0 then unit total else bind fresh (fn n. label (k - 1) (total + n))
rounds k sum = if k = 0 then sum else rounds (k - 1) (sum + fst(label 1000 0 k))
in rounds 30000 0
