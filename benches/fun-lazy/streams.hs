from :: Integer -> [Integer]
from n = n : from (n + 1)

without, scale :: Integer -> [Integer] -> [Integer]
without p (h : t) = if h `mod` p == 0 then without p t else h : without p t
scale k (h : t) = k * h : scale k t

sieve :: [Integer] -> [Integer]
sieve (h : t) = h : sieve (without h t)

union :: [Integer] -> [Integer] -> [Integer]
union a@(x : s) b@(y : t)
  | x < y = x : union s b
  | y < x = y : union a t
  | otherwise = x : union s t

hamming :: [Integer]
hamming = 1 : union (scale 2 hamming) (union (scale 3 hamming) (scale 5 hamming))

nth :: Integer -> [a] -> a
nth n (h : t) = if n == 0 then h else nth (n - 1) t

main :: IO ()
main = print (nth 4000 (sieve (from 2)) + nth 500000 hamming)
