-- Builds the list of all the solutions of n-queens, row by row, as it is counted.
safe q d l = elist(l) or (hd(l) != q and hd(l) != q + d and hd(l) != q - d and safe q (d + 1) tl(l))
extend n q boards =
  if elist(boards) then nil
  else if q > n then extend n 1 tl(boards)
  else if safe q 1 hd(boards) then (q : hd(boards)) : extend n (q + 1) boards
  else extend n (q + 1) boards
solutions n row = if row = 0 then [nil] else extend n 1 (solutions n (row - 1))
count k l = if elist(l) then k else count (k + 1) tl(l)
in count 0 (solutions 11 11)
