let rec range a b = if a > b then [] else a :: range (a + 1) b
let rec map f = function [] -> [] | h :: t -> let y = f h in y :: map f t
let rec filter p = function [] -> [] | h :: t -> if p h then h :: filter p t else filter p t
let rec fold f a = function [] -> a | h :: t -> fold f (f a h) t
let compose f g x = f (g x)
let add a b = a + b

let round k =
  fold add 0 (map (compose (add k) (fun x -> x * x)) (filter (fun x -> x mod 3 <> 0) (map (add k) (range 1 1000))))

let rec rounds k sum = if k = 0 then sum else rounds (k - 1) (sum + round k)
let () = Printf.printf "%d\n" (rounds 20000 0)
