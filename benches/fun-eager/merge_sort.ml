let rec random n seed =
  if n = 0 then [] else seed :: random (n - 1) ((seed * 1103515245 + 12345) mod 2147483648)

let rec evens = function [] -> [] | h :: t -> h :: odds t
and odds = function [] -> [] | _ :: t -> evens t

let rec merge (a : int list) b =
  match (a, b) with
  | [], _ -> b
  | _, [] -> a
  | x :: s, y :: t -> if x <= y then x :: merge s b else y :: merge a t

let rec sort l = match l with [] | [ _ ] -> l | _ -> merge (sort (evens l)) (sort (odds l))
let rec hash h = function [] -> h | x :: t -> hash ((h * 31 + x) mod 1000000007) t
let rec rounds k sum = if k = 0 then sum else rounds (k - 1) (sum + hash 0 (sort (random 20000 k)))
let () = Printf.printf "%d\n" (rounds 50 0)
