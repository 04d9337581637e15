-- Sorts a list by any order.
insert before x l = if elist(l) or before x hd(l) then x : l else hd(l) : insert before x tl(l)
sort before l = if elist(l) then nil else insert before hd(l) (sort before tl(l))
in sort (fn (a, p). fn (b, q). a < b) [(3, T), (-1, F), (2, T)]
