let rec prefix x l rest = match l with [] -> rest | h :: t -> prefix x t ((x :: h) :: rest)

let rec subsets n =
  if n = 0 then [ [] ]
  else
    let smaller = subsets (n - 1) in
    prefix n smaller smaller

let rec sum s = function [] -> s | h :: t -> sum (s + h) t
let rec count k = function [] -> k | h :: t -> if sum 0 h mod 7 = 0 then count (k + 1) t else count k t
let rec rounds k total = if k = 0 then total else rounds (k - 1) (total + count 0 (subsets (14 + (k mod 3))))
let () = Printf.printf "%d\n" (rounds 200 0)
