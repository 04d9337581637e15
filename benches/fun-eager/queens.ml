let rec safe (q : int) d = function
  | [] -> true
  | h :: t -> h <> q && h <> q + d && h <> q - d && safe q (d + 1) t

let rec attempt n row q placed =
  if q > n then 0
  else (if safe q 1 placed then solve n (row + 1) (q :: placed) else 0) + attempt n row (q + 1) placed

and solve n row placed = if row = n then 1 else attempt n row 1 placed

let () = Printf.printf "%d\n" (solve 12 0 [])
