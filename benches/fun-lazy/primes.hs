primes :: [Integer]
primes = 2 : from 3

from :: Integer -> [Integer]
from n = if prime n primes then n : from (n + 2) else from (n + 2)

prime :: Integer -> [Integer] -> Bool
prime n (p : rest) = p * p > n || (n `mod` p /= 0 && prime n rest)

nth :: Integer -> [a] -> a
nth k (h : t) = if k == 0 then h else nth (k - 1) t

main :: IO ()
main = print (nth 70000 primes)
