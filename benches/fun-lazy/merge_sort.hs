random :: Integer -> Integer -> [Integer]
random n seed = if n == 0 then [] else seed : random (n - 1) ((seed * 1103515245 + 12345) `mod` 2147483648)

evens, odds, sort :: [Integer] -> [Integer]
evens [] = []
evens (h : t) = h : odds t
odds [] = []
odds (_ : t) = evens t
sort l@(_ : _ : _) = merge (sort (evens l)) (sort (odds l))
sort l = l

merge :: [Integer] -> [Integer] -> [Integer]
merge [] b = b
merge a [] = a
merge a@(x : s) b@(y : t) = if x <= y then x : merge s b else y : merge a t

hash :: Integer -> [Integer] -> Integer
hash h [] = h
hash h (x : t) = hash ((h * 31 + x) `mod` 1000000007) t

rounds :: Integer -> Integer -> Integer
rounds k total = if k == 0 then total else rounds (k - 1) (total + hash 0 (sort (random 20000 k)))

main :: IO ()
main = print (rounds 20 0)
