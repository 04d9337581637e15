let rec range a b = if a > b then [] else a :: range (a + 1) b
let rec table a b = if a > b then [] else (a, a * a mod 1009) :: table (a + 1) b
let rec sum total = function [] -> total | h :: t -> sum (total + h) t
let rec below (k : int) n = function [] -> n | h :: t -> below k (if h < k then n + 1 else n) t
let rec find (key : int) = function [] -> 0 | (k, v) :: t -> if k = key then v else find key t

let rec rounds k l t total =
  if k = 0 then total else rounds (k - 1) l t (total + sum k l + below (k mod 500) 0 l + find (k mod 600) t)

let () = Printf.printf "%d\n" (rounds 200000 (range 1 500) (table 1 500) 0)
