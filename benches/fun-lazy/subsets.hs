import Prelude hiding (sum)

prefix :: a -> [[a]] -> [[a]] -> [[a]]
prefix _ [] rest = rest
prefix x (h : t) rest = prefix x t ((x : h) : rest)

subsets :: Integer -> [[Integer]]
subsets n = if n == 0 then [[]] else let smaller = subsets (n - 1) in prefix n smaller smaller

sum :: Integer -> [Integer] -> Integer
sum s [] = s
sum s (h : t) = sum (s + h) t

count :: Integer -> [[Integer]] -> Integer
count k [] = k
count k (h : t) = if sum 0 h `mod` 7 == 0 then count (k + 1) t else count k t

rounds :: Integer -> Integer -> Integer
rounds k total = if k == 0 then total else rounds (k - 1) (total + count 0 (subsets (14 + k `mod` 3)))

main :: IO ()
main = print (rounds 70 0)
